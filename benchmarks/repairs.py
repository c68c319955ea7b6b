"""Repairable systems: a fleet beside SurPyval's Crow-AMSAA fit, and a large log beside a plain fit of as many rows."""

from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.measuring import Row, costs, faster, life_test, megabytes_for, seconds_for
from benchmarks.peers import peer_seconds_on
from benchmarks.repair_coverage import SHAPE, Design, drawn
from estimators.analyses.repairs.compute import ANALYSIS, fit
from estimators.analyses.repairs.schema import RepairsRequest
from estimators.lifedata.histories import Histories
from estimators.limits import DEFAULT_LIMITS
from estimators.types import Array, Index, Json, Mask
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS
from service.analyses.registry import ANALYSES


def rows_of(histories: Histories) -> tuple[Index, Array, Mask]:
    """The system, the age in hours and whether it is a failure: a row for each, and one for each end."""
    system = np.append(histories.failures.system, np.arange(len(histories)))
    ages = 9000 * np.append(histories.failures.age, histories.end)
    order = np.lexsort((ages, system))
    return system[order], ages[order], order < len(histories.failures.age)


def fleet(systems: int, failures: float) -> Histories:
    return drawn(Design("", systems, failures, variance=0.5, shortest=0.4), SHAPE, np.random.default_rng(1))[0]


def log_file(systems: int) -> bytes:
    """Of about ten failures a system, in the order of their ages."""
    system, ages, failed = rows_of(fleet(systems, 16.7))
    order = np.argsort(ages)
    rows = zip(system[order].tolist(), ages[order].tolist(), failed[order].tolist(), strict=True)
    lines = (f"P-{number},{age + 0.01:.2f},{'Repair' if is_failure else 'End'}\n" for number, age, is_failure in rows)
    return ("Asset,Age (hours),Event\n" + "".join(lines)).encode()


def lives_file(rows: int) -> bytes:
    times, failed = life_test(rows)
    lines = (
        f"{time + 0.01:.2f},{'Failed' if each else 'Suspended'}\n" for time, each in zip(times, failed, strict=True)
    )
    return ("Hours,Status\n" + "".join(lines)).encode()


def from_file(command: str, content: bytes, fields: Json) -> Callable[[], bytes]:
    """As far as the bytes of the reply."""
    flat = flat_request(next(entry for entry in ANALYSES if entry.command == command))
    options = flat.file_options(fields, {})
    return lambda: FORMATS["json"].render(flat.run_on_file(content, fields, options, DEFAULT_LIMITS), DEFAULT_LIMITS)


def small_fleet(is_late: bool) -> Iterator[Row]:
    """SurPyval has a short way to the estimate where every record begins at age 0, and otherwise searches."""
    system, ages, failed = rows_of(fleet(40, 6))
    start = 1000.0 * (np.arange(40) % 3) * is_late
    seen = ages > start[system]
    system, ages, failed = system[seen], ages[seen], failed[seen]
    fields: Json = {"systems": []}
    for number, own in enumerate(np.split(ages, np.flatnonzero(~failed)[:-1] + 1)):
        fields["systems"].append({"failures": own[:-1].tolist(), "start": start[number], "end": own[-1]})
    theirs = peer_seconds_on("surpyval CrowAMSAA", "weibull", ages, failed, np.column_stack([system, start[system]]))

    def with_bounds() -> object:
        return fit(RepairsRequest.model_validate(fields)).process.estimates_at(np.empty(0), DEFAULT_LIMITS)

    what = f"40 repairable systems, {'most entering late' if is_late else 'watched from new'}"
    peer = "surpyval CrowAMSAA, no bounds"
    yield faster(f"{what}: the fit with default bounds", seconds_for(with_bounds), peer, theirs)
    whole = seconds_for(lambda: ANALYSIS.answer(RepairsRequest.model_validate(fields)))
    yield faster("the same, with its tests and its mean cumulative function", whole, peer, theirs)


def repairs() -> Iterator[Row]:
    yield from small_fleet(is_late=False)
    yield from small_fleet(is_late=True)
    content = log_file(100_000)
    rows = content.count(b"\n") - 1
    ours, plain = from_file("repairs", content, {}), from_file("fit", lives_file(rows), {"distribution": "weibull"})
    what = f"a CSV of {rows - 100_000:,} failures and 100,000 systems' ends"
    yield costs(f"{what}, read and analysed", seconds_for(ours), "a Weibull fit of as many rows", seconds_for(plain))
    yield Row("the most memory that it allocates", f"{megabytes_for(ours):.0f} MB")
