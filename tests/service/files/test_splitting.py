"""Rows picked by a value, and divided into samples or failure modes."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from estimators.errors import AmbiguousFile, InvalidRequest, LimitExceeded
from estimators.limits import DEFAULT_LIMITS
from service.analyses.file_fields import FILE_FIELDS
from service.files.dataset import dataset_of
from service.files.options import FileOptions
from service.files.reader import read_file
from tests.support.files import INF, read, units, warnings

FLEET = (
    "Supplier,Oven (C),Hours,Status,Cause\n"
    "north,80,300,S,\neast,120,50,F,seal\nNorth,80.0,120,F,shaft\neast,80,70,F,seal\nnorth,120,20,F,seal\n"
)
NO_ROWS = {"failures": [], "right_censored": [], "left_censored": [], "intervals": []}


def dataset(text, **options):
    return dataset_of(read(text, **options), DEFAULT_LIMITS).model_dump(mode="json", exclude_unset=True)


def test_groups_keep_the_order_of_their_first_rows():
    assert dataset(FLEET, group_column=["Supplier"])["samples"] == [
        {"label": "north", "data": NO_ROWS | {"failures": [120, 20], "right_censored": [300]}},
        {"label": "east", "data": NO_ROWS | {"failures": [50, 70]}},
    ]


def test_a_stress_is_a_number_or_text_under_the_name_that_was_given():
    samples = dataset(FLEET, stress_column=["Oven", "1"])["samples"]
    assert [(sample["at"], sample["data"]["failures"]) for sample in samples] == [
        ({"Oven": 80, "Supplier": "north"}, [120]),
        ({"Oven": 120, "Supplier": "east"}, [50]),
        ({"Oven": 80, "Supplier": "east"}, [70]),
        ({"Oven": 120, "Supplier": "north"}, [20]),
    ]


@pytest.mark.parametrize(("split", "most"), [("group", 50_000), ("mode", 100)])
def test_too_many_groups_or_modes_are_refused_by_their_column(split, most):
    def reading(count):
        text = "Hours,Tag\n" + "".join(f"{5 + number % 7},t{number}\n" for number in range(count))
        options = FileOptions(**{f"{split}_column": ["Tag"]})
        return FILE_FIELDS[f"{split}s"].read(text.encode(), options, {}, DEFAULT_LIMITS)

    assert len(reading(most).observations) == most
    with pytest.raises(LimitExceeded, match=f'{most + 1:,} {split}s by "Tag", and the limit is {most:,}'):
        reading(most + 1)


@pytest.mark.parametrize(("split", "longest"), [("group", 1000), ("mode", 200)])
def test_a_name_that_is_too_long_is_refused_at_its_cell(split, longest):
    def reading(length):
        text = f"Hours,Status,Tag\n10,S,seal\n20,F,seal\n30,F,seal\n40,F,{'x' * length}\n"
        options = FileOptions(**{f"{split}_column": ["Tag"]})
        return FILE_FIELDS[f"{split}s"].read(text.encode(), options, {}, DEFAULT_LIMITS)

    assert len(reading(longest).observations) == 4
    with pytest.raises(InvalidRequest, match=f'Row 5, column "Tag".* a name of {longest + 1:,} characters'):
        reading(longest + 1)


def test_a_long_heading_that_names_a_sample_does_not_widen_every_row():
    heading = "North " + "x" * 900
    frame = pd.DataFrame(100 * np.random.default_rng(1).weibull(2, (2000, 2)), columns=[heading, "East"])
    read_file(frame[:5], find="group")  # what is loaded once does not count
    tracemalloc.start()
    labels = read_file(frame, find="group").samples.labels
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert labels == [heading, "East"]
    assert peak < len(heading) * frame.size


def test_an_accent_makes_one_group_however_it_is_encoded():
    assert len(read("Lot,Hours\nAndr\u00e9,5\nAndre\u0301,7\n", group_column=["Lot"]).samples) == 1


def test_each_sample_has_its_own_removals():
    samples = read("Lot,X,R\nb,4,1\na,2,0\nb,1,3\na,3,2\n", group_column=["Lot"]).samples
    assert [(each.label, each.observations.lower.tolist(), each.scheme.removals) for each in samples] == [
        ("b", [1, 4], [3, 1]),
        ("a", [2, 3], [0, 2]),
    ]


def test_long_labels_that_differ_only_at_the_end_stay_apart():
    labels = ["x" * 80 + end for end in "ab"]
    text = f"Lot,Hours\n{labels[0]},5\n{labels[1]},7\n"
    assert [sample.label for sample in read(text, group_column=["Lot"]).samples] == labels


@pytest.mark.parametrize("ignored", [[], ["Status"]])
def test_modes_share_the_survivors(ignored):
    reply = dataset(FLEET, mode_column=["Cause"], ignore_column=ignored)
    assert reply["modes"] == [{"label": "seal", "failures": [50, 70, 20]}, {"label": "shaft", "failures": [120]}]
    assert reply["right_censored"] == [300]


def test_a_failure_without_a_mode_is_kept_and_warned_of():
    text = "Hours,Status,Cause\n10,F,seal\n20,F,\n30,S,\n"
    assert [mode.label for mode in read(text, mode_column=["Cause"]).modes.failures] == ["seal", "unknown"]
    assert "mode_assumed" in warnings(text, mode_column=["Cause"])


def test_the_column_is_found_where_only_one_can_be_meant():
    assert read_file(FLEET.encode(), find="mode").read_as.columns["mode"] == "Cause"
    assert read_file(FLEET.encode(), FileOptions(ignore_column=["2"]), find="group").samples[1].label == "east"
    with pytest.raises(AmbiguousFile, match="group_column"):
        read_file(FLEET.encode(), find="group")


def test_where_takes_any_value_of_one_column_and_all_columns():
    assert units(FLEET, where=["supplier=NORTH", "Oven=80"]) == [(120, 120, 1), (300, INF, 1)]
    assert units(FLEET, where=["Hours=120", "Hours=300"]) == [(120, 120, 1), (300, INF, 1)]
    with pytest.raises(InvalidRequest, match='It holds "north" and "east"'):
        read(FLEET, where=["Supplier=west"])


def test_levels_that_were_only_sampled_are_not_counted():
    rows = "".join(f"{100 + row},L{row // 4}\n" for row in range(20_000))
    [warning] = [each for each in read_file(f"Hours,Lot\n{rows}".encode()).warnings if each.code == "groups_pooled"]
    assert " and others)" in warning.message
