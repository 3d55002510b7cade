"""The part of a study's page in which the trains of two plans move, one plan above the other."""

import json
from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.trade_off_chart import Keys
from vcplan.headway.states import STATES
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.report.blocks import Block, Paragraph, Widget
from vcplan.report.figures.scene import line_of_replay, scene
from vcplan.running.run import Path

_SCENE_BYTES = 150_000  # no further plan is added past this
_MOST_SCENES = 12
_MOST_HOURS = 30  # that the trains of a cycle run, in all; well below where samples get coarse

_TOO_LONG = Paragraph(
    f"The trains of a cycle run for over {_MOST_HOURS} hours in all, which is too much to replay."
)


def replay(findings: Findings, keys: Keys, title_of: Callable[[VariantRow], str]) -> Block:
    """`keys` numbers the plans that have a detail, whose diagram then shows the same time."""
    opening = _opening(findings)
    if _too_long(findings.detail(opening[-1]).paths):
        return _TOO_LONG
    plans: list[Mapping[str, object]] = []
    size = 0
    for row in {row.key: row for row in (*opening, *_others(findings))}.values():
        if len(plans) >= len(opening) and (size > _SCENE_BYTES or len(plans) == _MOST_SCENES):
            break
        detail = findings.detail(row)
        own = scene(detail.level, detail.paths, row.outcome.period_s)
        plans.append({"title": title_of(row), "detail": keys.get(row.key), **own})
        size += len(json.dumps(own, separators=(",", ":")))
    paths = findings.detail(opening[-1]).paths
    followed = _followed(findings, opening[-1], [path.name for path in paths])
    return widget_of(findings.corridor, paths, plans, len(opening), followed)


def _too_long(paths: Sequence[Path]) -> bool:
    return sum(path.starts_s[-1] - path.starts_s[0] for path in paths) > _MOST_HOURS * HOUR_S


def widget_of(
    corridor: Corridor,
    paths: Sequence[Path],
    plans: Sequence[Mapping[str, object]],
    lanes: int,
    followed: int,
) -> Widget:
    """`paths` are those of any of the plans, of which the first `lanes` are on show."""
    return Widget(
        files(__package__) / "replay.html",
        files(__package__) / "replay.js",
        {
            "replay": {
                **line_of_replay(corridor, two_way=any(path.returning for path in paths)),
                "names": [path.name for path in paths],
                "states": STATES,
                "plans": plans,
            },
            "lanes": lanes,
            "followed": followed,
        },
    )


def _opening(findings: Findings) -> list[VariantRow]:
    """The recommended plans of the last two levels."""
    return findings.recommended[-2:]


def _others(findings: Findings) -> list[VariantRow]:
    """First those that compare like for like with the last level's recommendation."""
    period_s = findings.recommended[-1].outcome.period_s
    rows = [row for row in reversed(findings.table) if row.outcome.period_s == period_s]
    rows = [*rows[:2], *findings.recommended[::-1], *filter(None, findings.same_trains.values())]
    rows += map(findings.highest, findings.levels[::-1])
    rows += [row for row in findings.rows if row.name == findings.base]
    advised = {row.key: row for row in findings.recommended}
    return [advised.get(row.key, row) for row in rows if findings.is_finished(row)]


def _followed(findings: Findings, row: VariantRow, names: list[str]) -> int:
    """The train that makes the most of its coupling, or else the first."""
    pairs = [pair for pair in findings.detail(row).pairings if pair.in_platoon]
    return names.index(max(pairs, key=lambda pair: pair.closer_s).follower) if pairs else 0
