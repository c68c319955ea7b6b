"""Many samples in one table, against what each sample gives alone."""

import numpy as np

from estimators.analyses.groups.schema import LabelledSample
from estimators.lifedata.data import with_arrays
from estimators.lifedata.levels import combinations
from estimators.lifedata.sample_table import SampleTable

MIXED = [
    {"failures": [3, {"time": 5, "count": 2}], "right_censored": [{"time": 9, "count": 4}]},
    {"right_censored": [7], "left_censored": [2]},
    {"failures": [{"time": 6, "entry": 1}, {"time": 1, "count": 0}], "intervals": [{"lower": 4, "upper": 8}]},
]


def table_of(*data):
    return SampleTable.of([LabelledSample(label=str(at), data=with_arrays(each)) for at, each in enumerate(data)])


def pooled(*data):
    return table_of(*data).screened().pooled()


def test_each_sample_has_its_own_counts_and_extent():
    samples = pooled(*MIXED)
    assert samples.counts().T.tolist() == [[3, 4, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]]
    assert samples.first_failed_by[:, 0].tolist() == [3, 2, 6]
    assert samples.last_working_at[:, 0].tolist() == [9, 7, 6]


def test_a_sample_comes_out_as_it_went_in():
    table, samples = table_of(*MIXED), pooled(*MIXED)
    for number, stated in enumerate(table):
        for ours, alone in zip(samples.only(number), stated.observations.sample(), strict=True):
            np.testing.assert_equal([ours.time, ours.count], [alone.time, alone.count])
    assert samples.only(0).failures.entry is None


def test_arrays_and_lists_make_the_same_table():
    lists = table_of({"failures": [2, 1], "right_censored": [3]}, {"left_censored": [4]})
    arrays = table_of({"failures": np.array([2, 1]), "right_censored": [3]}, {"left_censored": np.array([4])})
    np.testing.assert_equal(arrays.columns, lists.columns)


def test_samples_that_were_read_alone_take_their_places():
    table = table_of(*MIXED)
    screened = table.screened()
    screened.set_aside[0] = True
    samples = screened.pooled().including({0: table.observations(0).sample()})
    rows = samples.with_covariates(np.array([[10.0], [20.0], [30.0]])).whole.failures
    assert np.hstack([rows.time, rows.covariates]).tolist() == [[3, 10], [5, 10], [6, 30]]


def test_chosen_samples_are_numbered_anew():
    assert pooled(*MIXED).chosen(np.array([0, 2])).counts().T.tolist() == [[3, 4, 0, 0], [1, 0, 0, 1]]


def test_merged_samples_share_their_rows():
    merged = pooled(*MIXED).merged(np.array([1, 0, 1]))
    assert merged.counts().T.tolist() == [[0, 1, 1, 0], [4, 4, 0, 1]]


def test_combinations_are_numbered_as_they_first_appear():
    first, which = combinations([np.array([5.0, 1, 5, 5, 1]), np.array([0.0, 2, 3, -0.0, 2])])
    assert (first.tolist(), which.tolist()) == ([0, 1, 2], [0, 1, 2, 0, 1])
