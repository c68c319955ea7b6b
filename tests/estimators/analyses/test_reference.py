"""Requests whose answers come from an independent implementation: the papers' formulas as printed, and quadrature."""

import json
from functools import reduce
from pathlib import Path

import pytest
from pydantic import ValidationError

from estimators.errors import LifetestError
from tests.support.estimating import reply_to

LINES = (Path(__file__).parents[2] / "fixtures" / "reference_estimates.jsonl").read_text("utf-8").splitlines()
CASES = [json.loads(line) for line in LINES]


def cases(refused):
    return [pytest.param(case, id=case["name"]) for case in CASES if ("status" in case) == refused]


def at(reply, path):
    return reduce(lambda value, key: value[int(key) if isinstance(value, list) else key], path.split("."), reply)


@pytest.mark.parametrize("case", cases(refused=False))
def test_answer(case):
    reply = reply_to(**case["request"])
    for path, expected in case.get("expect", {}).items():
        close = pytest.approx(expected, rel=case["rtol"], abs=0) if isinstance(expected, float) else expected
        assert at(reply, path) == close, path
    for path, least in case.get("at_least", {}).items():
        assert at(reply, path) >= least - case["rtol"] * abs(least), path


@pytest.mark.parametrize("case", cases(refused=True))
def test_refusal(case):
    with pytest.raises((LifetestError, ValidationError)) as refusal:
        reply_to(**case["request"])
    assert getattr(refusal.value, "code", "invalid_request") in case["code"]
