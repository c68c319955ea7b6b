"""`lifetest study` and `lifetest plan`, which run a job on a server."""

JOB_COMMANDS = {
    "study": ("simulation", "run a simulation study on a server"),
    "plan": ("plan", "search for the best progressive test on a server"),
}
"""Each command's kind of job, and its help."""
