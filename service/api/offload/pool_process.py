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
from queue import Empty, SimpleQueue
from typing import BinaryIO

from service.api.offload.budget import OverBudget, within_budget
from service.operations.lifeline import take_lifeline
from worker.priority import lower_priority

LENGTHS = struct.Struct("!QQ")
"""What precedes each message: the length of its pickle, and of the raw body that follows."""
OBJECTS_BETWEEN_COLLECTIONS = 10_000
"""At Python's 700, searching for cycles slows a reply with many samples. Far above this, cycles of a few objects that
hold large arrays would pile up."""
IDLE_SECONDS = 1
"""Freed memory is kept so long after a call, for the next one."""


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
    from estimators.fitting.allocator import keep_freed_memory, release_freed_memory

    keep_freed_memory()
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    has_worked = False
    while True:
        try:
            _send(outcomes, _outcome(*calls.get(timeout=IDLE_SECONDS if has_worked else None)))
            has_worked = True
        except Empty:
            release_freed_memory()
            has_worked = False


def _send(stream: BinaryIO, outcome: bytes) -> None:
    stream.write(LENGTHS.pack(len(outcome), 0))
    stream.write(outcome)
    stream.flush()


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


if __name__ == "__main__":
    main()
