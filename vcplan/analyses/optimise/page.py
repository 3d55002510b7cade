"""What a search says."""

from vcplan.analyses.optimise.verdict import Verdict
from vcplan.analyses.study import advice, variant_page
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.first_screen import first_screen
from vcplan.analyses.study.tables import compact_ranking
from vcplan.report.blocks import Block, Bullets, Heading, Paragraph
from vcplan.report.words import level_title, trains_an_hour


def basis(verdict: Verdict) -> str:
    text = f"The search was for {verdict.aim}"
    if verdict.weighted_calls is not None:
        text += f", and reached {verdict.weighted_calls:.10g} a cycle"
    if verdict.proven:
        return f"{text}. Variant best is proven optimal for that."
    if verdict.bound_s:
        return f"{text}. No cycle is below {verdict.bound_s:.1f} s: a gap of {verdict.gap:.1%}."
    if verdict.bound_min:
        return (
            f"{text}. This plan is the best found, not proven optimal. None can be below "
            f"{verdict.bound_min:.1f} min, a gap of {verdict.gap:.1%}."
        )
    gap = "" if verdict.gap in (None, 1) else f" (gap {verdict.gap:.1%})"
    return (
        f"{text}. This plan is the best found, but is not proven optimal{gap}; a longer "
        "--time-limit may improve it."
    )


def answers(findings: Findings, found: VariantRow) -> list[str]:
    advised, score = findings.best, found.outcome.score
    sentences = [" ".join(advice.advice(findings, advised))]
    if found is not advised:
        sentences.append(
            f"The shortest cycle (variant {found.name}, {found.outcome.capacity.cycle_s:.1f} s: "
            f"{findings.described(found)}) gains no train: at {trains_an_hour(score)} it "
            f"{advice.difference(score, advised.outcome.score)}."
        )
    chosen = any(train.stops == "choose" for train in findings.patterns.trains)
    if (
        chosen
        and found is advised
        and findings.cycles is None
        and (cycles := advised.outcome.score.applied_cycles)
    ):
        sentences.append(
            "The stops were chosen for a short cycle. For the lowest travel time at this "
            f"frequency, ask for --cycles {cycles}."
        )
    return [*sentences, *advice.plainer_services(findings)]


def brief(findings: Findings, found: VariantRow, verdict: Verdict) -> list[Block]:
    advised = findings.best
    title = f"{findings.corridor.name} under {level_title(found.level)}"
    return [
        Heading(f"{title}: a cycle of {found.outcome.capacity.cycle_s:.1f} s"),
        *first_screen(findings, [basis(verdict)]),
        Heading("The answer in full"),
        *compact_ranking(findings, findings.levels),
        *map(Paragraph, answers(findings, found)),
        Bullets(
            [*variant_page.calls(findings, advised), *variant_page.arrangement(findings, advised)]
        ),
    ]
