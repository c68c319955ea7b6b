"""One process of the pool. It reads calls from its standard input, and writes their outcomes to its standard output."""

import gc
import importlib
import os
import pickle
import signal
import struct
import sys
import threading
from functools import partial
from queue import SimpleQueue
from typing import BinaryIO

from service.api.offload.budget import OverBudget, within_budget
from service.operations.lifeline import take_lifeline
from worker.priority import lower_priority

LENGTHS = struct.Struct("!QQ")
"""What precedes each message: the length of its pickle, and of the raw body that follows."""
OBJECTS_BETWEEN_COLLECTIONS = 500_000
"""During a call. At Python's 700, searching for cycles takes a third of the time of a reply with many samples."""


def main() -> None:
    lower_priority()
    # Ctrl-C, and a service manager's SIGTERM, reach the whole group. The API then lets requests in flight finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a stray print cannot garble an outcome
    calls: SimpleQueue[tuple[bytes, bytes]] = SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(take_lifeline(), "rb"), calls), daemon=True).start()
    for module in sys.argv[1:]:  # the slow imports: after the niceness, and before the first call
        importlib.import_module(module)
    from estimators.fitting.allocator import keep_freed_memory

    keep_freed_memory()
    while True:
        outcome = _outcome(*calls.get())
        outcomes.write(LENGTHS.pack(len(outcome), 0) + outcome)
        outcomes.flush()


def _listen(stream: BinaryIO, calls: SimpleQueue[tuple[bytes, bytes]]) -> None:
    """The input ends when the API does, however it dies. This process then ends too, even in the midst of a call."""
    try:
        while header := stream.read(LENGTHS.size):
            call_length, body_length = LENGTHS.unpack(header)
            calls.put((stream.read(call_length), stream.read(body_length)))
    finally:
        os._exit(0)


def _outcome(call: bytes, body: bytes) -> bytes:
    from estimators.errors import LifetestError, LimitExceeded
    from service.errors.problems import Fault, Problem, trace

    thresholds = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        function, arguments, budget = pickle.loads(call)
        work = partial(function, body, *arguments)
        return pickle.dumps(work() if budget is None else within_budget(budget, work))
    except (LifetestError, Problem, OverBudget) as refusal:
        return pickle.dumps(refusal)
    except MemoryError:
        return pickle.dumps(LimitExceeded("This request needs more memory than the service has. Send fewer rows."))
    except Exception as error:
        return pickle.dumps(Fault(trace(error)))
    finally:
        gc.set_threshold(*thresholds)


if __name__ == "__main__":
    main()
