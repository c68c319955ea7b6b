"""A fit as the pictures need it. Every curve and bound is a figure of an ordinary estimate, asked for on a grid."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from estimators.analyses.estimate.compute import estimate_from
from estimators.analyses.estimate.schema import EstimateOptions, EstimateReply, MethodEstimate
from estimators.analyses.replies import Estimated
from estimators.fitting.model import Model
from estimators.fitting.nonparametric import Positions
from estimators.fitting.rank_regression import RANK_REGRESSIONS
from estimators.fitting.ranks import Ranking, can_be_ranked, check_points, ranked_failures
from estimators.lifedata.observations import Observations
from estimators.lifedata.schemes import censored_sample
from estimators.limits import Limits
from estimators.types import Array
from service.views.charts.curves import MOST_MARKS, Curves

Quantity = Literal["quantiles", "reliability", "hazard"]

_FIELDS: dict[Quantity, str] = {"quantiles": "quantiles", "reliability": "reliability_at", "hazard": "hazard_at"}


class Fitted:
    def __init__(self, observations: Observations, options: EstimateOptions, limits: Limits) -> None:
        self.options = options
        self._observations = observations
        self._limits = limits
        self.model = Model.of(options.distribution, options.known, options.estimate)
        self.sample = censored_sample(observations, options.scheme, limits)
        # The bounds come later, with the curves; but without a failure they are all that there is.
        self.reply = self._estimate(interval="none" if self.sample.failed().any() else options.interval)

    @property
    def parameters(self) -> dict[str, float]:
        """Those that have a value, by the leading method."""
        return {name: row.value for name, row in _leading(self.reply).parameters.items() if row.value is not None}

    @property
    def ranking(self) -> Ranking | None:
        """Set where the points are median ranks: a line was fitted to them, or the request asks for them."""
        options = self.options
        regressed = any(method in RANK_REGRESSIONS for method in self.reply.estimates)
        asked = regressed or options.plotting_positions or options.ties == "highest"
        return options.ranking if asked and can_be_ranked(self.sample) else None

    def median_ranks(self, ranking: Ranking) -> Positions:
        check_points(self.sample, ranking, self._limits)
        points = ranked_failures(self.sample, ranking)
        return Positions(*(column[points.weight > 0] for column in points))

    def marked(self, quantity: Quantity) -> list[float]:
        return list(dict.fromkeys(getattr(self.options, _FIELDS[quantity])))[:MOST_MARKS]

    def reliability(self, times: Array, age: float | None = None) -> Array:
        """By the leading method, with no bounds."""
        reply = self._estimate(reliability_at=times.tolist(), age=age, interval="none")
        return _column(_leading(reply).reliability, "value", np.nan)

    def quantiles(self, failed: list[float]) -> Array:
        """By the leading method, with no bounds. It is empty where there is no fit."""
        if not self._has_lines:
            return np.empty(0)
        return _column(_leading(self._estimate(quantiles=failed, interval="none")).quantiles, "value", np.nan)

    def densities(self, times: Array) -> dict[str, Array]:
        """By method: f(t) = h(t) R(t)."""
        if not self._has_lines:
            return {}
        reply = self._estimate(reliability_at=times.tolist(), hazard_at=times.tolist(), age=None, interval="none")
        return {
            name: np.nan_to_num(
                _column(fit.hazard, "value", np.inf) * _column(fit.reliability, "value", 0), posinf=np.inf
            )
            for name, fit in reply.estimates.items()
        }

    def curves(self, quantity: Quantity, grid: Array) -> Curves:
        marked = self.marked(quantity)
        at = np.union1d(grid, marked)
        reply = self._estimate(**{field: at.tolist() if name == quantity else [] for name, field in _FIELDS.items()})
        lines = {name: _column(getattr(fit, quantity), "value", np.inf) for name, fit in reply.estimates.items()}
        rows = getattr(_leading(reply), quantity)
        return Curves(
            at,
            lines if self._has_lines else {},
            _leading(reply).interval,
            _column(rows, "lower", -np.inf),
            _column(rows, "upper", np.inf),
            {mark: rows[np.searchsorted(at, mark)] for mark in marked},
            any(warning.code == "uncorrected_bound" for warning in _leading(reply).warnings),
        )

    @property
    def _has_lines(self) -> bool:
        return bool(self.sample.failed().any()) or not self.model.free

    def _estimate(self, **changes: object) -> EstimateReply:
        return estimate_from(self._observations, self.options.model_copy(update=changes), self._limits)


def _leading(reply: EstimateReply) -> MethodEstimate:
    """The MLE, or else the first method."""
    return reply.estimates.get("mle") or next(iter(reply.estimates.values()))


def _column(rows: Sequence[Estimated], name: str, missing: float) -> Array:
    return np.array([missing if (value := getattr(row, name)) is None else value for row in rows])
