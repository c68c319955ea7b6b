"""The main figures of a job's result, as text for a terminal. Its CSV table has them all."""

from collections.abc import Iterator, Mapping, Sequence

from estimators.analyses.replies import Caution
from estimators.jobs.study.result import quantity_name, quantity_rows
from estimators.lifedata.schemes.shorthand import removals_text
from estimators.types import Json
from service.views.labels import users_text
from service.views.terminal import columns_text, warning_text, wrapped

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
    return "\n\n".join(_plan(result) if kind == "plan" else _study(result))


def _study(result: Json) -> Iterator[str]:
    yield f"{result['replications']:,} replications of each case, with the seed {result['seed']}."
    for index, case in enumerate(result["cases"]):
        methods = case["methods"].items()
        rows = [
            row | {"method": name, "name": quantity_name(row), "failed": method["failed"] or None}
            for name, method in methods
            for row in quantity_rows(method)
        ]
        label = users_text(case["label"] or f"Case {index}", 80)
        heading = f"{label}: {case['distribution']}, with {case['mean_failures']:.4g} failures on average"
        warnings = [
            wrapped(f"Warning on {name}: {each['message']}")
            for name, method in methods
            for each in method.get("warnings", [])
        ]
        yield "\n".join([heading, _table(_STUDY_COLUMNS, rows), *warnings])


def _plan(result: Json) -> Iterator[str]:
    plans = {str(rank): plan for rank, plan in enumerate(result["plans"], 1)} | {"Type-II": result["baseline"]}
    rows = [plan | {"name": name, "scheme": removals_text(plan["removals"])} for name, plan in plans.items()]
    yield _table(_PLAN_COLUMNS, rows)
    yield "An efficiency above 1 is more precise than plain Type-II. 5*0 is five failures with no removal."
    yield from (warning_text(Caution(**warning)) for warning in result["warnings"])


def _table(headings: Mapping[str, str], rows: Sequence[Json]) -> str:
    return columns_text({heading: [row.get(name) for row in rows] for name, heading in headings.items()})
