"""Every way in which the job store refuses. Each message is fit to show to the caller."""


class JobStoreError(Exception):
    code: str


class NoSuchJob(JobStoreError):
    code = "not_found"

    def __init__(self) -> None:
        super().__init__("There is no such job. It may have expired or been deleted, or belong to another API key.")


class TooManyJobs(JobStoreError):
    code = "too_many_jobs"

    def __init__(self, limit: int) -> None:
        super().__init__(
            f"The limit of {limit:,} waiting jobs (max_waiting_jobs) is reached. Wait for one to finish, or cancel one."
        )


class Unavailable(JobStoreError):
    """The same call may work later."""

    code = "unavailable"


class StoreDown(Unavailable):
    def __init__(self, cause: str = "does not answer") -> None:
        super().__init__(f"The job store (Redis) {cause}. Accepted jobs are kept; try again shortly.")


class StoreFull(Unavailable):
    code = "store_full"

    def __init__(self) -> None:
        super().__init__(
            "The job store (Redis) is out of memory or disk space. Accepted jobs are kept; "
            "delete some, or give it more room."
        )
