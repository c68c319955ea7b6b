"""How the result of a study or a removal plan is shown. These are its main figures, and its CSV table has them all."""

from collections.abc import Mapping, Sequence

from estimators.analyses.gathering import about
from estimators.analyses.replies import Caution
from estimators.analyses.study.result import quantity_name, quantity_rows
from estimators.lifedata.schemes.shorthand import removals_text
from estimators.mentions import Mention
from estimators.types import Json
from service.views.content import Table
from service.views.grids import Grid, Listing, grid
from service.views.labels import distinct_names
from service.views.notebook import listing_html
from service.views.terminal import listing_text

_STUDY_COLUMNS = {
    "method": "method",
    "name": "quantity",
    "truth": "truth",
    "bias": "bias",
    "mse": "MSE",
    "median_absolute_error": "median |error|",
    "coverage": "coverage",
    "failed": "no estimate",
}
_PLAN_COLUMNS = {
    "name": "plan",
    "criterion": "criterion",
    "efficiency": "efficiency",
    "expected_duration": "expected duration",
    "scheme": "removals",
}


def result_text(kind: str, result: Json) -> str:
    return listing_text(_listing(kind, result), _as_in_the_request)


def result_html(kind: str, result: Json) -> str:
    """For a notebook."""
    return listing_html(_listing(kind, result), _as_in_the_request)


def result_warnings(kind: str, result: Json) -> Sequence[Caution]:
    return _listing(kind, result).warnings


def _as_in_the_request(mention: Mention) -> str:
    """A job is stated by the API's own fields, whichever way it comes in."""
    return mention.text


def _listing(kind: str, result: Json) -> Listing:
    return _plan(result) if kind == "plan" else _study(result)


def _study(result: Json) -> Listing:
    grids = []
    warnings = []
    names = distinct_names([case["label"] or f"Case {index}" for index, case in enumerate(result["cases"])], 80)
    for label, case in zip(names, result["cases"], strict=True):
        records = []
        for name, method in case["methods"].items():
            shared = {"method": name, "failed": method["failed"] or None}
            records += [row | shared | {"name": quantity_name(row)} for row in quantity_rows(method)]
            warnings += about(f"{label}, {name}", _warnings(method))
        title = f"{label}: {case['distribution']}, with {case['mean_failures']:.4g} failures on average"
        grids.append(_grid(title, _STUDY_COLUMNS, records))
    opening = f"{result['replications']:,} replications of each case, with the seed {result['seed']}."
    return Listing(title="", opening=[opening], grids=grids, method="", warnings=warnings)


def _plan(result: Json) -> Listing:
    plans = {str(rank): plan for rank, plan in enumerate(result["plans"], 1)} | {"Type-II": result["baseline"]}
    records = [plan | {"name": name, "scheme": removals_text(plan["removals"])} for name, plan in plans.items()]
    return Listing(
        title="",
        opening=[],
        grids=[_grid("Removal plans", _PLAN_COLUMNS, records)],
        method="An efficiency above 1 is more precise than plain Type-II. 5*0 is five failures with no removal.",
        warnings=_warnings(result),
    )


def _warnings(part: Json) -> list[Caution]:
    return [Caution(**warning) for warning in part.get("warnings", [])]


def _grid(title: str, headings: Mapping[str, str], records: Sequence[Json]) -> Grid:
    """An empty column is left out."""
    names = [name for name in headings if any(record.get(name) is not None for record in records)]
    lines = [[*map(record.get, names)] for record in records]
    return grid(Table(title, [headings[name] for name in names], lines), confidence=None)
