"""Valid but extreme requests to every analysis, as JSON, CSV, a report and plots. Schemathesis seldom gets past a 422.

A request must not crash, run on, or give a NaN or crossed bounds. An ordinary one must be answered, and alike in
another unit of time. For a long run, which also lists the reasons for the refusals:
python -m tests.support.extremes FIRST_SEED CPU_SECONDS [KIND ...]
"""

import json
import math
import re
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import suppress
from itertools import count

from estimators.errors import InvalidRequest, LifetestError
from estimators.jobs import study
from estimators.limits import DEFAULT_LIMITS, Limits
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES
from tests.support.extreme_requests import COMMANDS, is_ordinary, request_of

ENTRIES = {entry.command: entry for entry in ANALYSES}
LIMITS = Limits(max_request_work=10**8, max_job_work=10**8)
PATIENCE_CPU_SECONDS = 20  # for the reply, the report and the plots together
NAN_AS_A_FIGURE = re.compile(rb"(?<![\w+/])nan(?![\w+/=])")
OTHER_UNIT = 3600
SHIFTED_BY_THE_UNIT = re.compile("log_likelihood|aic|bic|mu|intercept|covariance|coefficient$|if_off")
PROBABILITIES = re.compile(r"(/reliability|/failure_probability)/(value|lower|upper)$|/(p_value|share)$")


def reply_to(kind, body, limits=LIMITS, pictures=False):
    """As a dict, once it is found to be sound in every format."""
    if COMMANDS[kind] == "study":
        reply = _result_of_study(body)
    else:
        entry = ENTRIES[COMMANDS[kind]]
        outcome = Outcome.of(entry, entry.analysis.request.model_validate(body), limits)
        check_formats(outcome, pictures)
        reply = outcome.reply.model_dump()
    check_figures(reply)
    return reply


def _result_of_study(body):
    request = study.checked(study.StudyRequest.model_validate(body), LIMITS)
    outcomes = [[study.STUDY.run(chunk) for chunk in study.STUDY.chunks(request, [])]]
    result = study.STUDY.result(request, outcomes)
    json.dumps([outcomes, result], allow_nan=False)  # as the store writes them
    assert list(study.STUDY.table(result)[1])
    return study.StudyResult.model_validate(result).model_dump()


def check_formats(outcome, pictures):
    for name, form in FORMATS.items():
        if pictures or not form.draws:
            assert not NAN_AS_A_FIGURE.search(form.render(outcome, DEFAULT_LIMITS)), f"NaN in the {name}"
    assert not NAN_AS_A_FIGURE.search(outcome.text(lambda mention: mention.text).encode()), "NaN in the terminal"
    for plot in outcome.entry.plots if pictures else ():  # a report passes over a plot that crashes
        with suppress(LifetestError):
            image = plot.image("svg", outcome.request, outcome.fitted, DEFAULT_LIMITS)
            assert not NAN_AS_A_FIGURE.search(image), f"NaN in the {plot.name} plot"


def check_figures(node, at=""):
    if isinstance(node, dict):
        lower, upper = node.get("lower"), node.get("upper")
        if isinstance(lower, int | float) and isinstance(upper, int | float):
            assert lower <= upper + 1e-9 * abs(upper), f"crossed bounds at {at}"
        for name, child in node.items():
            check_figures(child, f"{at}/{name}")
    elif isinstance(node, list):
        for child in node:
            check_figures(child, at)
    elif isinstance(node, float):
        assert not math.isnan(node), f"NaN at {at}"
        assert not PROBABILITIES.search(at) or 0 <= node <= 1, f"{at} is {node}"


def check_same_in_other_unit(one, other, at=""):
    """Each figure must be the same, or be a time, its square, its root or the inverse of one."""
    if isinstance(one, dict):
        for name in one.keys() - {"warnings", "not_fitted"}:
            if not SHIFTED_BY_THE_UNIT.match(name):
                check_same_in_other_unit(one[name], other[name], f"{at}/{name}")
    elif isinstance(one, list):
        for pair in zip(one, other, strict=True):
            check_same_in_other_unit(*pair, at)
    elif not isinstance(one, str):
        is_number = isinstance(one, int | float) and isinstance(other, int | float)
        powers = (0, 1, -1, 2, 0.5, -0.5) if is_number else ()
        is_same = any(math.isclose(one, other / OTHER_UNIT**power, rel_tol=0.01, abs_tol=1e-9) for power in powers)
        assert one == other or is_same, f"{at} is {one}, but {other} in another unit"


def refusal_of(kind, seed, pictures=False):
    """None where the request got an answer. It raises on a fault."""
    limits = DEFAULT_LIMITS if is_ordinary(seed) else LIMITS
    try:
        reply = reply_to(kind, request_of(kind, seed), limits, pictures)
    except LifetestError as error:
        _check_refusal(error)
        return error
    if is_ordinary(seed):
        check_same_in_other_unit(reply, reply_to(kind, request_of(kind, seed, OTHER_UNIT), limits))
    return None


def _check_refusal(refusal):
    assert not re.search(r"\bnan\b", refusal.detail), refusal.detail
    assert refusal.pointer or not isinstance(refusal, InvalidRequest), f"no field is pointed at: {refusal.detail}"


class StillRunning(BaseException):
    """It is no `Exception`, which a report would take for a plot's fault."""


def _give_up(*_):
    raise StillRunning(f"after {PATIENCE_CPU_SECONDS} CPU seconds")


def _sweep(first_seed, seconds, kinds):
    """Each kind of request gets an equal share of the time."""
    signal.signal(signal.SIGPROF, _give_up)
    seeds = {kind: count(first_seed) for kind in kinds}
    spent = dict.fromkeys(kinds, 0)
    tallies = {kind: Counter() for kind in kinds}
    while sum(spent.values()) < seconds:
        kind = min(spent, key=spent.get)
        seed = next(seeds[kind])
        start = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, PATIENCE_CPU_SECONDS)
        try:
            refusal = refusal_of(kind, seed, pictures=seed % 11 == 0)
        except (Exception, StillRunning) as error:
            tallies[kind]["faults"] += 1
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if ".venv" not in frame.filename]
            print(kind, seed, f"{error!r:.200}", f"{frames[-1].filename}:{frames[-1].lineno}", flush=True)
        else:
            tallies[kind][_reason(refusal) if refusal else "answered"] += 1
            if refusal and is_ordinary(seed):
                print(kind, seed, "is ordinary, but was refused:", refusal.detail, flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)
        spent[kind] += time.process_time() - start
    for kind, tally in tallies.items():
        print(f"{kind}: {tally.total()} requests", *(f"{n:7} {end}" for end, n in tally.most_common()), sep="\n")


def _reason(refusal):
    return re.sub(r"-?\d[\d.,e+-]*", "#", f"{refusal.code} {refusal.pointer or ''} {refusal.detail}")[:130]


if __name__ == "__main__":
    _sweep(int(sys.argv[1]), float(sys.argv[2]), sys.argv[3:] or list(COMMANDS))
