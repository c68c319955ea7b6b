"""A kind of job whose answer is known and whose chunks can be made slow or deadly. Run this module for its worker."""

import json
import os
import signal
import sys
import time

from estimators.errors import NoEstimate
from tests.support.servers import Program
from worker.kinds import KINDS

LEASE_SECONDS = 1.0


class Squares:
    """Stage 0 squares 0 … n − 1; stage 1 adds their sum to each."""

    stages = 2

    def chunks(self, request, outcomes):
        if not outcomes:
            return [request | {"square": i} for i in range(request["n"])]
        squares = [outcome["value"] for outcome in outcomes[0]]
        return [{"add": [square, sum(squares)]} for square in squares]

    def run(self, chunk):
        time.sleep(chunk.get("seconds", 0))
        match chunk.get("fault"):
            case "die":
                os.kill(os.getpid(), signal.SIGKILL)
            case "refuse":
                raise NoEstimate("Nothing to square.")
            case "raise":
                raise RuntimeError("a secret")
        return {"value": sum(chunk["add"]) if "add" in chunk else chunk["square"] ** 2}

    def result(self, request, outcomes):
        return {"values": [outcome["value"] for outcome in outcomes[1]]}

    def table(self, result):
        return ["value"], ([value] for value in result["values"])


def expected(n):
    return {"values": [i * i + (n - 1) * n * (2 * n - 1) // 6 for i in range(n)]}


def submit(store, owner="owner", idempotency=None, **request):
    return store.submit(owner, "squares", json.dumps({"n": 3} | request).encode(), idempotency).summary.id


def toy_worker(redis_url, folder, processes=2):
    return Program([sys.executable, "-m", __name__, redis_url, str(processes)], folder / "worker.log")


if __name__ == "__main__":
    from worker.main import run_worker

    KINDS["squares"] = Squares()
    sys.exit(run_worker(sys.argv[1], int(sys.argv[2]), LEASE_SECONDS))
