"""A planner that errs is caught, and no command passes its plans on."""

from pathlib import Path

import pytest
from builders import line

import vcplan
from vcplan.analyses.network import run as network_run
from vcplan.checker.claims import claims_of
from vcplan.headway.levels import level_of
from vcplan.model import signalling
from vcplan.model.corridor import Corridor
from vcplan.model.errors import UnsafePlanError
from vcplan.planning import problem

LINE = Corridor.model_validate(line(0, 5000))


@pytest.fixture
def careless_planner(monkeypatch):
    """It plans as if trains could follow each other with no margin and no delays."""
    keys = ("release_s", "setup_s", "reaction_s", "brake_build_up_s", "communication_s")
    bold = {"moving-block": signalling.Parameters(**dict.fromkeys(keys, 0))}
    monkeypatch.setattr(
        problem,
        "level_of",
        lambda own, name: level_of(own.model_copy(update={"signalling": bold}), name),
    )


@pytest.mark.parametrize(
    "command",
    [
        "study saal --signalling mb",
        "optimise saal --signalling mb --time-limit 3",
        "sweep saal --signalling mb --vary rules.buffer_s=0,30 --variants base --workers 1",
    ],
)
def test_a_plan_that_fails_the_check_ends_the_command(careless_planner, cli, command):
    ran = cli(*command.split(), "--out", "out")
    assert ran.status == 70
    assert "failed the conflict check" in ran.err
    assert not list(Path().glob("out/*.csv")) + list(Path().glob("out/*.html"))


def test_a_network_timetable_that_fails_the_check_is_not_shown(monkeypatch):
    search = network_run.most_trains

    def twice(*arguments):
        found = search(*arguments)
        return found._replace(starts=[*found.starts, *found.starts])

    monkeypatch.setattr(network_run, "most_trains", twice)
    with pytest.raises(UnsafePlanError):
        vcplan.network("fork", quick=True)


@pytest.mark.parametrize("rules_of", [level_of, claims_of])
def test_a_level_without_rules_does_not_get_those_of_another(monkeypatch, rules_of):
    monkeypatch.setitem(signalling._KEYS, "hand-signals", ())
    with pytest.raises(NotImplementedError, match="hand-signals"):
        rules_of(LINE, "hand-signals")


@pytest.mark.parametrize("level", signalling.LEVELS)
def test_the_planner_and_the_checker_know_every_level(level):
    assert level_of(LINE, level).name == level
    assert claims_of(LINE, level)
