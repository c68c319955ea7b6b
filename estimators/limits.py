"""How much one request may ask of the estimators."""

from dataclasses import dataclass

from estimators.errors import LimitExceeded


@dataclass(frozen=True)
class Limits:
    max_rows: int = 2_000_000
    max_request_work: int = 2_000_000_000
    """In one synchronous request, in the units of `estimators.uncertainty.cost`."""
    max_job_work: int = 50_000_000_000
    """In one study or plan: rows × replications, weighted by the cost of the methods."""
    max_replication_work: int = 200_000_000
    """In one replication of a study, which is never split over chunks: about ten seconds."""

    def check_rows(self, rows: float, pointer: str | None = None) -> None:
        if rows > self.max_rows:
            raise LimitExceeded(f"{rows:,.0f} rows are more than the limit of {self.max_rows:,} (max_rows).", pointer)

    def check_request_work(self, work: float, advice: str) -> None:
        _check_work(work, self.max_request_work, "max_request_work", advice)

    def check_job_work(self, work: float, advice: str) -> None:
        _check_work(work, self.max_job_work, "max_job_work", advice)

    def check_replication_work(self, work: float) -> None:
        advice = "That is for one replication. Ask for fewer resamples, quantities or units, or for another interval."
        _check_work(work, self.max_replication_work, "max_replication_work", advice)


def _check_work(work: float, limit: int, name: str, advice: str) -> None:
    if work > limit:
        raise LimitExceeded(
            f"This would take too long to compute: its work is {work:.3g}, and the limit is {limit:.3g} ({name}). "
            f"{advice}"
        )


DEFAULT_LIMITS = Limits()
