"""A regression in which each unit has its own covariates, and so is a sample."""

import csv
import io
import json

import numpy as np
import pytest

from estimators.errors import LimitExceeded, NoEstimate
from estimators.limits import DEFAULT_LIMITS
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS
from service.analyses.registry import ANALYSES
from service.analyses.work import dataset_json
from service.files.options import FileOptions
from service.views.regression.plots import PLOTS
from service.views.regression.rows import describe
from tests.support.pictures import line

ROWS = 50_001
_rng = np.random.default_rng(1)
LOAD = _rng.permutation(ROWS) / 10_000
IS_EAST = np.arange(ROWS) % 2
HOURS = np.exp(7 - 0.5 * LOAD + 0.2 * IS_EAST + _rng.normal(0, 0.4, ROWS)).round(4)


def sheet(hours=HOURS, statuses=("F",) * ROWS):
    rows = zip(hours.tolist(), statuses, LOAD.tolist(), IS_EAST.tolist(), strict=False)
    lines = (f"{time},{status},{load},{'east' if is_east else 'north'}\n" for time, status, load, is_east in rows)
    return ("Hours,Status,Load,Supplier\n" + "".join(lines)).encode()


def regress(content, **options):
    flat = flat_request(next(entry for entry in ANALYSES if entry.analysis.name == "regression"))
    stated = {"distribution": "lognormal", "terms": "Load:linear,Supplier:categorical"}
    fields = flat.fields_from_python(stated | options)
    return flat.run_on_file(content, fields, flat.file_options(fields, {}), DEFAULT_LIMITS)


@pytest.fixture(scope="module")
def outcome():
    return regress(sheet(), use="Load=0,Supplier=north")


def test_complete_lognormal_lives_give_least_squares_with_its_exact_bounds(outcome):
    design = np.column_stack([np.ones(ROWS), LOAD, IS_EAST])
    coefficients, [squares], *_ = np.linalg.lstsq(design, np.log(HOURS))
    errors = np.sqrt(squares / (ROWS - 3) * np.linalg.inv(design.T @ design).diagonal())
    found = np.array([(row.lower, row.value, row.upper) for row in outcome.reply.coefficients.values()])
    students_t = 1.960011
    assert (found - coefficients[:, None]) / errors[:, None] == pytest.approx(
        np.tile([-students_t, 0, students_t], (3, 1)), abs=3e-4
    )


def test_the_reply_lists_the_first_samples_and_counts_the_rest(outcome):
    reply = outcome.reply
    assert [each.at["Load"] for each in reply.samples] == LOAD[:64].tolist()
    slope = reply.coefficients["Load"].value
    assert reply.samples[2].acceleration_factor.value == pytest.approx(np.exp(-slope * LOAD[2]))
    assert (reply.unlisted.samples, reply.unlisted.sample.failures) == (ROWS - 64, ROWS - 64)
    assert "unlisted_samples" in [warning.code for warning in reply.warnings]

    table = csv.DictReader(io.StringIO(FORMATS["csv"].render(outcome, DEFAULT_LIMITS).decode("utf-8-sig")))
    assert sum(float(row["value"]) for row in table if row["quantity"] == "units") == ROWS
    description = describe(outcome.request, reply)
    assert description.data.startswith("50,001 units in 50,001 samples")
    [conditions] = [table for table in description.tables if table.title == "Test conditions"]
    assert conditions.rows[-1][:2] == ["49,991 more samples", 49_991]


@pytest.mark.slow
def test_up_to_fifty_thousand_samples_are_all_listed():
    reply = regress(sheet(HOURS[:-1]), interval="none").reply
    assert len(reply.samples) == ROWS - 1
    assert "unlisted" not in reply.model_fields_set


def test_the_plots_carry_the_units_to_one_condition_or_draw_some(outcome):
    [on_paper], [against_load, _] = (
        plot.figure(outcome.request, outcome.fitted, DEFAULT_LIMITS, None).axes for plot in PLOTS[:2]
    )
    hours, heights = next(each.get_data() for each in on_paper.lines if each.get_linestyle() == "None")
    assert np.exp(np.interp(0, heights, np.log(hours))) == pytest.approx(np.exp(7), rel=0.02)
    assert 900 < len(line(against_load, "Failed")[0]) <= 1000


def test_a_level_without_failures_is_refused_in_a_few_words():
    with pytest.raises(NoEstimate, match=r"effect of Supplier=east, because no unit failed at 2,500 samples, such as"):
        regress(sheet(statuses="FS" * 2500))


def test_one_failure_among_thousands_of_survivors_determines_its_level():
    """With the exponential and nothing else free, each mean life is its time on test over its failures."""
    statuses = "FS" * 1234 + "FF" + "FS" * 1265
    reply = regress(
        sheet(statuses=statuses), distribution="exponential", terms="Load:linear:0,Supplier:categorical"
    ).reply
    north, east = HOURS[:5000].reshape(-1, 2).sum(axis=0)
    assert reply.coefficients["Supplier=east"].value == pytest.approx(np.log(east / (north / 2500)))


def test_steps_keep_their_limit_on_samples():
    with pytest.raises(LimitExceeded, match="50,001 samples"):
        regress(sheet(), terms="Load:linear,Volts:power", steps="Volts=1,until=100,Volts=2")


def test_a_dataset_can_give_the_levels_in_place_of_the_samples():
    options = FileOptions(stress_column=["Load", "Supplier"])
    dataset = json.loads(dataset_json(sheet(HOURS[:500]), "", options, DEFAULT_LIMITS, list_samples=False))
    assert dataset["stress_levels"] == {"Load": LOAD[:100].tolist(), "Supplier": ["north", "east"]}
    assert "samples" not in dataset
    assert not dataset["warnings"]
