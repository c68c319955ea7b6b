"""The kinds of job. A name is stored with each job, so it is kept for ever."""

from estimators.planning import PLANNING
from estimators.study import STUDY
from estimators.work import Work

KINDS: dict[str, Work] = {
    "simulation": STUDY,
    "plan": PLANNING,
}
