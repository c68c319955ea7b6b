"""Monte Carlo studies, as work for the queue.

Each case is cut into pieces by its cost alone, and each piece has a seed of its own. So the result depends on the
request and nothing else, whichever workers run the chunks, in whatever order and however often.
"""

import math
import secrets
from collections import defaultdict

import numpy as np
from pydantic import TypeAdapter

from estimators.analyses.study.regression import RegressionSimulation
from estimators.analyses.study.request import AnyCase, Case, RegressionCase, StudyRequest
from estimators.analyses.study.result import StudyResult, all_warnings, table_of
from estimators.analyses.study.simulation import Simulation
from estimators.analyses.study.stepped import SteppedSimulation
from estimators.errors import LifetestError
from estimators.jobs.work import Work
from estimators.limits import DEFAULT_LIMITS, Limits
from estimators.types import FlatTable, Json

__all__ = ["STUDY", "StudyRequest", "StudyResult", "checked"]

CHUNK_WORK = 4e6
SETTING_UP = 4e4  # the work of a piece, however few its replications
_CASES = TypeAdapter[Case | RegressionCase](AnyCase)


def _simulation(stated: Case | RegressionCase | Json) -> Simulation | RegressionSimulation:
    case = _CASES.validate_python(stated)
    if isinstance(case, Case):
        return Simulation(case)
    return SteppedSimulation(case) if any(sample.steps for sample in case.samples) else RegressionSimulation(case)


@np.errstate(all="ignore")
def checked(request: StudyRequest, limits: Limits = DEFAULT_LIMITS) -> Json:
    """The request as it is stored, with its seed, once every case is found to be sound."""
    work = 0.0
    for index, case in enumerate(request.cases):
        try:
            simulation = _simulation(case)
            simulation.check(limits)
            limits.check_replication_work(simulation.cost())
        except LifetestError as error:
            raise type(error)(error.marked, f"/cases/{index}{error.pointer or ''}") from None
        work += simulation.cost() * request.replications
    limits.check_job_work(work, "Ask for fewer replications, or split the cases over several jobs.")
    seed = secrets.randbits(48) if request.seed is None else request.seed
    return request.model_dump(mode="json", exclude_unset=True) | {"seed": seed, "replications": request.replications}


class Study:
    stages = 1

    @np.errstate(all="ignore")
    def chunks(self, request: Json, outcomes: list[list[Json]]) -> list[Json]:
        chunks: list[Json] = []
        room, replications = 0.0, request["replications"]
        for index, case in enumerate(request["cases"]):
            cost = _simulation(case).cost()
            pieces = min(math.ceil(replications * cost / CHUNK_WORK), replications)
            for piece in range(pieces):
                size = replications // pieces + (piece < replications % pieces)
                if size * cost > room:
                    chunks.append({"seed": request["seed"], "pieces": []})
                    room = CHUNK_WORK
                chunks[-1]["pieces"].append({"case": case, "index": index, "piece": piece, "replications": size})
                room -= size * cost + SETTING_UP
        return chunks

    @np.errstate(all="ignore")
    def run(self, chunk: Json) -> Json:
        outcomes = []
        for piece in chunk["pieces"]:
            seed = np.random.SeedSequence(chunk["seed"], spawn_key=(piece["index"], piece["piece"]))
            outcome = _simulation(piece["case"]).run(seed, piece["replications"])
            outcomes.append(outcome | {"index": piece["index"]})
        return {"pieces": outcomes}

    @np.errstate(all="ignore")
    def result(self, request: Json, outcomes: list[list[Json]]) -> Json:
        by_case = defaultdict(list)
        for piece in (piece for chunk in outcomes[0] for piece in chunk["pieces"]):
            by_case[piece["index"]].append(piece)
        cases = [
            _simulation(case).result(by_case[index], request["replications"])
            for index, case in enumerate(request["cases"])
        ]
        return {
            "seed": request["seed"],
            "replications": request["replications"],
            "cases": cases,
            "warnings": all_warnings(cases),
        }

    def table(self, result: Json) -> FlatTable:
        return table_of(result)


STUDY: Work = Study()
