"""Results are finished before they are shown."""

import pytest
from builders import cycle, line, save

import vcplan
from vcplan.checker.check import Checker
from vcplan.headway.gap import GapRule
from vcplan.planning.graph import EventGraph
from vcplan.planning.problem import Problem
from vcplan.scoring.journeys import Journeys

JOBS = {
    "study": lambda *files: vcplan.study(*files[:2]),
    "optimise": lambda *files: vcplan.optimise(*files[:2], signalling="mb", time_limit_s=5),
    "bottlenecks": lambda *files: vcplan.bottlenecks(*files[:2], signalling="mb"),
    "delays": lambda *files: vcplan.delays(*files[:2], hours=100),
    "sweep": lambda *files: vcplan.sweep(*files[:2], vary={"rules.buffer_s": [0, 30]}, workers=1),
    "compress": lambda *files: vcplan.compress(files[0], files[2], signalling="mb"),
}


@pytest.mark.parametrize("job", JOBS)
def test_showing_a_result_plans_times_and_checks_nothing(tmp_path, monkeypatch, job):
    corridor = save(tmp_path, "line.yaml", line(0, 3000, 6000, 9000))
    patterns = save(tmp_path, "trains.yaml", cycle("all", "choose"))
    timetable = (
        vcplan.study(corridor, patterns, signalling="mb").timetable() if job == "compress" else None
    )
    result = JOBS[job](corridor, patterns, timetable)

    def refuse(*arguments, **keywords):
        raise AssertionError("work was left for the report")

    for owner, name in (
        (Problem, "drawn"),
        (EventGraph, "__init__"),
        (GapRule, "bound"),
        (Checker, "conflicts"),
        (Journeys, "minutes"),
    ):
        monkeypatch.setattr(owner, name, refuse)
    assert result.write(tmp_path / "out")
    assert str(result)
    assert result.to_dict()
