"""`lifetest serve`: the API, a worker and an embedded Redis, kept running as one."""
