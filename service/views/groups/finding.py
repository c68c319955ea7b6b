"""What a comparison of groups shows, in words: which lasts longest, by how much, and which pairs differ."""

from collections.abc import Sequence

from estimators.analyses.groups.schema import (
    EqualityTests,
    GroupsReply,
    GroupsRequest,
    LifeRatio,
    LifeRatios,
    SampleEstimates,
)
from estimators.wording import b_life, listed
from service.views.numbers import percent
from service.views.phrases import (
    called,
    capitalised,
    estimate_phrase,
    figures_of,
    is_significant,
    joined,
    lowered,
    model_phrase,
    p_phrase,
)
from service.views.rows import LifeRows, failed_units

MOST_QUOTED = 3
"""Samples whose figures a sentence gives."""


def differs(ratio: LifeRatio) -> bool:
    return (ratio.lower is not None and ratio.lower > 1) or (ratio.upper is not None and ratio.upper < 1)


def finding(request: GroupsRequest, reply: GroupsReply, names: Sequence[str]) -> tuple[str, str]:
    """The finding, and the evidence that follows it."""
    names = [called("group", name) for name in names]
    ratios = reply.life_ratios
    leading = [ratio for ratio in ratios.ratios if ratio.probability == ratios.probability] if ratios else []
    first = []
    further = []
    if ratios and leading and ratios.pairs == 1:
        first.append(_of_two(ratios, leading[0], names))
    elif ratios and leading:
        first.append(_of_the_longest(reply, ratios, leading, names))
        further += [_of_rivals(ratios, leading, names), _of_other_pairs(leading, names)]
    first += _without_failures(request, reply, names)
    if not first:
        return _of_tests(reply.tests), ""
    further.append(_of_tests(reply.tests))
    return " ".join(map(capitalised, first)), " ".join(filter(None, further))


def assumptions(request: GroupsRequest, reply: GroupsReply) -> str:
    text = f"This assumes that each sample's lives follow {model_phrase(request.distribution, request.known)}."
    if any(sample.weibayes for sample in reply.samples):
        text += " A sample with no failure is assumed to have the shape that the others share, as if that were known."
    return text


def _of_two(ratios: LifeRatios, ratio: LifeRatio, names: Sequence[str]) -> str:
    text = f"At {b_life(ratio.probability)}, {names[ratio.samples[0]]} lasts {_times_as_long(ratios, ratio, names)}"
    if ratios.interval is None or differs(ratio):
        return f"{text}."
    others = [b_life(other.probability) for other in ratios.ratios if differs(other)]
    return f"{text}, which could be chance." + (f" They do differ at {joined(others)}." if others else "")


def _of_the_longest(reply: GroupsReply, ratios: LifeRatios, leading: list[LifeRatio], names: Sequence[str]) -> str:
    longest = leading[0].samples[0]
    among = (
        ""
        if all(sample.leading and _has_failures(sample) for sample in reply.samples)
        else " of those with an estimate"
    )
    text = f"{names[longest]} has the longest {b_life(ratios.probability)}{among}."
    if ratios.interval is None:
        return text
    against = [ratio for ratio in leading if ratio.samples[0] == longest]
    outlasted = [ratio for ratio in against if differs(ratio)]
    if 0 < len(outlasted) <= MOST_QUOTED:
        text += f" It lasts {joined([_times_as_long(ratios, ratio, names) for ratio in outlasted])}."
    elif outlasted:
        times = _times_as_long(ratios, outlasted[-1], names)
        text += f" It outlasts {joined(_shorter(outlasted, names))}, and lasts {times}."
    else:
        text += " That could be chance."
    return text


def _of_rivals(ratios: LifeRatios, leading: list[LifeRatio], names: Sequence[str]) -> str:
    longest = leading[0].samples[0]
    rivals = _shorter([ratio for ratio in leading if ratio.samples[0] == longest and not differs(ratio)], names)
    if ratios.interval is None or not rivals:
        return ""
    scope = "The" if len(leading) == ratios.pairs else f"Of the {len(leading)} samples that it was compared with, the"
    return f"{scope} data do not show that {names[longest]} outlasts {listed(rivals, before_last=' or ')}."


def _of_other_pairs(leading: list[LifeRatio], names: Sequence[str]) -> str:
    others = [ratio for ratio in leading if ratio.samples[0] != leading[0].samples[0] and differs(ratio)]
    if len(others) > MOST_QUOTED:
        return f"Of the other pairs, {len(others)} differ too."
    pairs = [" outlasts ".join(names[number] for number in ratio.samples) for ratio in others]
    return f"Also, {joined(pairs)}." if pairs else ""


def _times_as_long(ratios: LifeRatios, ratio: LifeRatio, names: Sequence[str]) -> str:
    shown = figures_of(ratio)
    bounds = f" ({percent(ratios.interval.confidence)}: {shown.bounds})" if ratios.interval and shown.bounds else ""
    return f"{shown.value} times as long as {names[ratio.samples[1]]}{bounds}"


def _shorter(ratios: list[LifeRatio], names: Sequence[str]) -> list[str]:
    return [names[ratio.samples[1]] for ratio in ratios]


def _has_failures(sample: SampleEstimates) -> bool:
    return sample.sample is not None and failed_units(sample.sample) > 0


def _without_failures(request: GroupsRequest, reply: GroupsReply, names: Sequence[str]) -> list[str]:
    """Their lives are bounded from below alone, and may be the longest of all."""
    unfailed = [
        (name, fit)
        for name, sample in zip(names, reply.samples, strict=True)
        if not _has_failures(sample) and (fit := sample.leading or sample.weibayes) and fit.interval
    ]
    if len(unfailed) > MOST_QUOTED:
        return [f"{len(unfailed):,} samples had no failure, and may last longer still."]
    ranked_by = b_life(reply.life_ratios.probability) if reply.life_ratios else ""
    sentences = []
    for name, fit in unfailed:
        life = LifeRows(fit, reply.distribution)
        row = ([row for row in life.b_lives if row.label == ranked_by] or life.b10 or life.b_lives or life.mean)[0]
        if row.estimate.lower is None:
            sentences.append(f"{name} had no failure.")
        else:
            bound = estimate_phrase(row, fit.interval, request.unit)
            sentences.append(f"{name} had no failure: its {lowered(row.label)} is {bound}.")
    return sentences


def _of_tests(tests: EqualityTests) -> str:
    whole, shape, life = tests.same_distribution, tests.same_shape, tests.same_life
    if whole is None:
        return ""
    if shape and is_significant(shape.p_value):
        return f"Their shapes differ ({p_phrase(shape.p_value)}), so their order can change with age."
    if shape and life:
        verdict = "their lives differ" if is_significant(life.p_value) else "no difference in life is shown either"
        return (
            f"The data do not show that their shapes differ ({p_phrase(shape.p_value)}), and with one shape for all, "
            f"{verdict} ({p_phrase(life.p_value)})."
        )
    if is_significant(whole.p_value):
        return f"The samples differ ({p_phrase(whole.p_value)})."
    return f"The data do not show that the samples differ ({p_phrase(whole.p_value)}), nor prove them alike."
