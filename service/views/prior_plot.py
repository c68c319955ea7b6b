"""The picture of each prior beside its posterior, for the report of an estimate or a regression."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from estimators.analyses.priors import PriorRange, priors_used
from estimators.limits import Limits
from estimators.models.posterior import Posterior
from estimators.types import Array
from estimators.uncertainty.bounds.credible import weighted_quantiles
from service.views import labels
from service.views.charts import Plot
from service.views.charts.canvas import BLUE, HALF_PAGE, MOST_PANELS, MUTED, Canvas
from service.views.charts.scales import Scale

SCORES = np.linspace(-3.2, 3.2, 49)  # the normal scores of the quantiles at which a density is drawn


def prior_plot(posterior_in: Callable[[Any], Posterior[Any]], size: tuple[float, float] = HALF_PAGE) -> Plot:
    """`posterior_in` takes the posterior from what the analysis's `fit` gave."""
    description = "The density of each of the first four priors, and of that parameter's posterior."
    return Plot("prior", "Draw the prior and the posterior", description, partial(_draw, posterior_in), size)


@np.errstate(all="ignore")
def _draw(posterior_in: Callable[[Any], Posterior[Any]], canvas: Canvas, request: Any, fitted: Any, _: Limits) -> None:
    posterior = posterior_in(fitted)
    shown = list(priors_used(posterior, request.prior).items())[:MOST_PANELS]
    parameters = posterior.named(posterior.points)
    panels = canvas.panels(request.title, "Prior and posterior", len(shown))
    for axes, (name, prior) in zip(panels, shown, strict=True):
        is_log = prior.distribution == "lognormal"
        link, unlink = (np.log, np.exp) if is_log else (np.asarray, np.asarray)
        stated = PriorRange(lower=prior.lower, upper=prior.upper, probability=prior.probability)
        mean, deviation = stated.normal(*link([prior.lower, prior.upper]))
        before = mean + deviation * SCORES
        after = weighted_quantiles(link(parameters[name])[None], posterior.draws.weights, SCORES)[:, 0, 0]
        label = f"Coefficient of {labels.users_text(name, 30)}"
        if name not in getattr(posterior, "terms", ()):
            label = labels.parameter_label(request.distribution, name)
        Scale.around(unlink([before, after]), is_log, margin=0).set_x(axes, label, ticks=6 // min(len(shown), 2))
        axes.plot(unlink(before), _density(before), color=MUTED, linestyle=(0, (5, 2)), label="Prior")
        axes.plot(unlink(after), _density(after), color=BLUE, linewidth=1.9, label="Posterior")
        axes.fill_between(unlink(after), _density(after), color=BLUE, alpha=0.13, linewidth=0)
        axes.set(ylim=(0, None), yticks=[], ylabel="Density")
    canvas.add_legend()


def _density(quantiles: Array) -> Array:
    """Less a constant factor, at the quantiles of `SCORES`."""
    return np.asarray(np.exp(-np.square(SCORES) / 2) / np.gradient(quantiles))
