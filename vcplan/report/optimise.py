"""What a search says."""

from vcplan.report import study, variant
from vcplan.report.blocks import Block, Bullets, Heading, Paragraph
from vcplan.report.words import level_title
from vcplan.studies.findings import Findings
from vcplan.studies.optimise import Verdict


def basis(verdict: Verdict) -> str:
    text = f"The search was for {verdict.aim}"
    if verdict.weighted_calls is not None:
        text += f", and reached {verdict.weighted_calls:.5g} a cycle"
    if verdict.proven and verdict.bound_s is None and verdict.weighted_calls is None:
        return (
            f"{text}. Every choice of stops was tried, in its shortest cycle and uncoupled in "
            "each order."
        )
    if verdict.proven:
        return f"{text}. This plan is proven optimal."
    if verdict.bound_s:
        return f"{text}. No cycle is below {verdict.bound_s:.1f} s: a gap of {verdict.gap:.1%}."
    gap = "" if verdict.gap in (None, 1) else f" (gap {verdict.gap:.1%})"
    return (
        f"{text}. This plan is the best found, but is not proven optimal{gap}; a longer "
        "--time-limit may improve it."
    )


def brief(findings: Findings, verdict: Verdict) -> list[Block]:
    best = findings.best
    title = f"{findings.corridor.name} under {level_title(best.level)}"
    return [
        Heading(f"{title}: a cycle of {best.outcome.score.cycle_s:.1f} s"),
        *study.compact_ranking(findings),
        *map(Paragraph, study.answers(findings)),
        Bullets([*variant.calls(findings, best), *variant.arrangement(findings, best)]),
        Paragraph(basis(verdict)),
    ]
