"""`--help` groups every command, and like flags read alike."""

from collections import defaultdict

import typer.main
from builders import cycle, line, save

from vcplan.cli.grouping import GROUPS
from vcplan.cli.main import app

COMMANDS = typer.main.get_command(app).commands


def test_every_command_stands_in_one_group_with_its_whole_sentence(cli):
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(COMMANDS)
    shown = cli("--help").out
    assert "Plan a service:\n  study " in shown
    assert "...\n" not in shown.partition("Options:")[2]


def test_shared_flags_have_one_default_and_every_flag_is_explained():
    defaults = defaultdict(set)
    for command in COMMANDS.values():
        for flag in (own for own in command.params if own.param_type_name == "option"):
            assert flag.help, (command.name, flag.name)
            defaults[flag.opts[0]].add(None if flag.required else flag.default)
    for name in ("--prefer", "--seed", "--demand", "--workers", "--cluster", "--out", "--cycles"):
        assert len(defaults[name]) == 1, name
    assert defaults["--signalling"] == {"mb,vc", None}  # one level must be named


def test_bottlenecks_weights_its_measures_by_demand(cli, tmp_path):
    files = save(tmp_path, "c.yaml", line(0, 2000, 9000)), save(tmp_path, "p.yaml", cycle("all"))
    (tmp_path / "d.csv").write_text("origin,destination,trips\nA,B,100\n")

    def unchanged_min(*flags):
        measures = cli("bottlenecks", *files, "--signalling=mb", "--json", *flags).json["measures"]
        return next(own["gtt_min"] for own in measures if own["measure"] == "no change")

    study = cli(
        "study", *files, "--signalling=mb", "--demand=d.csv", "--prefer=frequency", "--json"
    )
    assert unchanged_min("--demand=d.csv") == study.json["best"]["moving-block"]["gtt_min"]
    assert unchanged_min("--demand=d.csv") < unchanged_min()
