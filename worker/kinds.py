"""The kinds of job. A name is stored with each job, so it is kept for ever."""

from estimators.jobs.planning import PLANNING
from estimators.jobs.study import STUDY
from estimators.jobs.work import Work

KINDS: dict[str, Work] = {
    "simulation": STUDY,
    "plan": PLANNING,
}
