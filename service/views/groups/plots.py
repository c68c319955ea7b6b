"""The plots of groups."""

from functools import partial

import numpy as np

from estimators.analyses.groups.schema import GroupsRequest
from estimators.errors import InvalidRequest
from estimators.fitting.model import Model
from estimators.limits import Limits
from estimators.types import Json
from estimators.uncertainty.bounds.choice import is_regular
from service.views.charts import MOST_OVERLAID, ImageFormat, Plot


def has_contours(model: Model) -> bool:
    return len(model.free) == 2 and is_regular(model)


@np.errstate(all="ignore")
def _draw(kind: str, image_format: ImageFormat, request: GroupsRequest, limits: Limits) -> bytes:
    from service.views.charts import canvas, groups_charts, groups_contours

    if kind == "contours" and not has_contours(Model.of(request.distribution, request.known, request.estimate)):
        raise InvalidRequest(
            "Contours need a smooth likelihood in two estimated parameters, neither of them a threshold. "
            "Use the ranking plot.",
            "/distribution",
        )
    draw = {
        "overlay": groups_charts.draw_overlaid,
        "ranking": groups_charts.draw_ranking,
        "contours": groups_contours.draw,
    }
    changes: dict[str, Json] = {
        "overlay": {"interval": "none"},
        "ranking": {},
        "contours": {"interval": "none", "methods": ["mle"]},
    }
    return canvas.rendered(
        draw[kind], groups_charts.Ranked(request.model_copy(update=changes[kind]), limits), image_format
    )


OVERLAY = Plot(
    "groups",
    "Draw the samples on one probability plot",
    f"Each sample's failures and fitted line. Of more than {MOST_OVERLAID} samples, it shows those with the shortest "
    "and the longest B10.",
    partial(_draw, "overlay"),
)
CONTOURS = Plot(
    "groups-contours",
    "Draw each sample's likelihood contour",
    "The joint likelihood-ratio region of the two parameters, at `confidence`, for the overlaid samples.",
    partial(_draw, "contours"),
)
RANKING = Plot(
    "groups-ranking",
    "Draw the samples' B10 in rank order",
    "Each sample's B10 with its bounds, the shortest first. The first of `quantiles` takes the place of B10.",
    partial(_draw, "ranking"),
)
PLOTS = [OVERLAY, CONTOURS, RANKING]
