"""A function for each analysis. Each names its common keywords, for editors, and hands on the rest."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from estimators.types import Sides
from lifetest._inputs import File
from lifetest._results import Degradation, Fit, Regression, Result
from lifetest._running import run
from service.files.reader import Frame

Object: TypeAlias = Mapping[str, Any]
Source: TypeAlias = File | Frame | Object
Rows: TypeAlias = ArrayLike | Sequence[float | Object] | Frame
Known: TypeAlias = Mapping[str, float] | str
StatedLife: TypeAlias = Fit | Object | str
Prior: TypeAlias = Mapping[str, Mapping[str, float]] | str


def fit(
    data: Source | None = None,
    *,
    distribution: str,
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    left_censored: Rows | None = None,
    intervals: Rows | None = None,
    known: Known | None = None,
    prior: Prior | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    interval: str | None = None,
    confidence: float | None = None,
    sides: Sides | None = None,
    **options: Any,
) -> Fit:
    """Fits a distribution, such as "weibull" or "lognormal", by maximum likelihood.

    `data` is a path, an open file or a data frame. In its place, give the times of the `failures`, of the suspensions
    (`right_censored`), of the units found failed (`left_censored`), and the `intervals` between inspections.

    `known` holds parameters at a value, as in `{"shape": 2}`. `quantiles` and `reliability_at` add B-lives and R(t) to
    the printed table. Bounds are two-sided at 95% unless `sides` and `confidence` say otherwise. `interval` is their
    method: "auto" suits few failures, and "none" leaves them out.

    `prior` gives parameters a range, as in `{"shape": {"lower": 1.5, "upper": 3}}` or "shape=1.5:3". The result is then
    the posterior: its values are medians, and its bounds are credible bounds.

    The other options are the flags of `lifetest fit --help`, with underscores, as in `time_column="Hours"`.
    """
    return run("fit", locals(), Fit)


def compare(
    data: Source | None = None,
    *,
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    distributions: Sequence[str] | None = None,
    quantiles: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Ranks `distributions`, by default all of them, by their fit. The data are as in `fit`."""
    return run("compare", locals(), Result)


def nonparametric(
    data: Source | None = None,
    *,
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    confidence: float | None = None,
    sides: Sides | None = None,
    **options: Any,
) -> Result:
    """Estimates R(t) with no distribution, by Kaplan and Meier's method or Turnbull's. The data are as in `fit`."""
    return run("nonparametric", locals(), Result)


def groups(
    data: File | Frame | None = None,
    *,
    distribution: str,
    group_column: str | Sequence[str] | None = None,
    samples: Sequence[Object] | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """Fits each sample, and tests whether they differ.

    `group_column` divides a file or a frame into samples. In its place, each of `samples` is as in
    `{"label": "north", "data": {"failures": times}}`.
    """
    return run("groups", locals(), Result)


def mixture(
    data: Source | None = None,
    *,
    distribution: str,
    model: Literal["defective", "two_populations"],
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Fit:
    """Fits a defective fraction, or two populations. The data are as in `fit`."""
    return run("mixture", locals(), Fit)


def regress(
    data: File | Frame | None = None,
    *,
    distribution: str,
    terms: str | Sequence[str | Object],
    use: str | Object | Sequence[Object] | None = None,
    prior: Prior | None = None,
    samples: Sequence[Object] | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Regression:
    """Fits an accelerated life test, or life against covariates.

    `terms` say how each stress acts, as in "Oven:arrhenius:celsius,Volts:power", and name the columns of a file or a
    frame. In place of one, each of `samples` is as in `{"at": {"Oven": 85}, "data": {"failures": times}}`. `use` adds
    the life at a condition, such as `{"Oven": 45}`, to the printed table. Where the stress varied, a sample has `steps`
    in place of `at`; a file has start and stop rows, or takes one profile for all units in `steps`.
    """
    return run("regress", locals(), Regression)


def degradation(
    data: File | Frame | None = None,
    *,
    limit: float,
    units: Sequence[Object] | None = None,
    time_scale: Literal["linear", "sqrt", "log"] | None = None,
    value_scale: Literal["linear", "log"] | None = None,
    terms: str | Sequence[str | Object] | None = None,
    use: str | Object | Sequence[Object] | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Degradation:
    """Finds the life from measured wear: the time at which a unit's path passes `limit`.

    A file or a frame has a row for each reading, a column for each unit, or a column for each time. In place of one,
    each of `units` is as in `{"times": [0, 100, 200], "values": [100.2, 98.9, 97.1]}`. The paths are straight on
    `value_scale` against `time_scale`. `terms` and `use` are as in `regress`.
    """
    return run("degradation", locals(), Degradation)


def demonstrate(
    *,
    target: Mapping[str, float] | str,
    distribution: str | None = None,
    known: Known | None = None,
    test_time: float | None = None,
    units: int | None = None,
    allowed_failures: int | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """Finds the `units` or the `test_time` that show a `target`, such as `{"reliability": 0.9, "time": 1000}`."""
    return run("demonstrate", locals(), Result)


def design(
    *,
    distribution: str,
    truth: Known,
    test_time: float,
    terms: Sequence[Object] | str | None = None,
    use: Sequence[Object] | Object | str | None = None,
    highest: Object | str | None = None,
    units: int | None = None,
    precision: float | None = None,
    samples: Sequence[Object | str] | None = None,
    quantile: float | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """Finds the best plans for a test up to the `highest` stress, or judges the plan in `samples`."""
    return run("design", locals(), Result)


def modes(
    data: File | Frame | None = None,
    *,
    distribution: str | None = None,
    mode_column: str | Sequence[str] | None = None,
    modes: Sequence[Object] | None = None,
    right_censored: Rows | None = None,
    without: str | Sequence[str] | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Fit:
    """Fits each failure mode. The result's life is the system's, `without` any modes that are to be designed out.

    `mode_column` names the modes in a file or a frame. In its place, each of `modes` is as in
    `{"label": "seal", "failures": times}`, and `right_censored` has the suspensions.
    """
    return run("modes", locals(), Fit)


def forecast(
    data: Source | Fit | Regression | None = None,
    *,
    horizons: ArrayLike,
    distribution: str | None = None,
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    warranty: float | None = None,
    replacement: bool | None = None,
    cost: float | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """Forecasts how many of the running units will fail within each of the `horizons`.

    The data are as in `fit`. The result of `fit`, `mixture`, `modes` or `regress` may stand in for them, and for the
    distribution. A regression also needs its `use` condition, and the fleet as `running` ages or as `shipments`.
    """
    return run("forecast", locals(), Result)


def repairs(
    data: Source | None = None,
    *,
    systems: Sequence[Object] | None = None,
    model: Literal["power_law", "log_linear", "constant", "imperfect_repair"] | None = None,
    ages: ArrayLike | None = None,
    horizons: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """For systems that are repaired and run on: the trend, the MTBF now, the failures to come, and the bad actors.

    `data` is a log of repairs: a path, an open file or a data frame. In its place, give the `systems`, each as in
    `{"failures": [410, 980], "end": 1500}`.
    """
    return run("repairs", locals(), Result)


def replacement(
    data: Source | Fit | None = None,
    *,
    costs: Mapping[str, float] | str,
    distribution: str | None = None,
    failures: Rows | None = None,
    right_censored: Rows | None = None,
    known: Known | None = None,
    ages: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Result:
    """Finds the age at which planned replacement costs least, for `costs` such as `{"planned": 1, "failure": 5}`.

    The data are as in `fit`, whose result may stand in for them and for the distribution. With every parameter in
    `known`, none are needed. `ages` are costed too.
    """
    return run("replacement", locals(), Result)


def system(
    data: File | Frame | None = None,
    *,
    parts: Mapping[str, StatedLife] | Sequence[Object | str] | None = None,
    structure: Object | str | None = None,
    quantiles: ArrayLike | None = None,
    reliability_at: ArrayLike | None = None,
    confidence: float | None = None,
    **options: Any,
) -> Fit:
    """Finds the life of a system from parts that were tested apart. The result's life is the system's.

    `parts` gives a life for each label: the result of `fit`, or a dict of `distribution` and `data` or `known`, whose
    `data` may be a file or a frame. Or `data` is one table of all parts, with a `group_column` and a `distribution`.
    `structure` is as in "series(parallel(fan, fan), 2 of (pump, pump, pump))". By default all are in series.
    """
    return run("system", locals(), Fit)


def interference(
    *, stress: StatedLife, strength: StatedLife, confidence: float | None = None, **options: Any
) -> Result:
    """Finds the chance that the `stress` exceeds the `strength`, or that one design outlasts another.

    Each is the result of `fit`, or a dict of `distribution` and `data` or `known`, whose `data` may be a file or a
    frame.
    """
    return run("interference", locals(), Result)
