import asyncio
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from estimators.analyses.estimate.compute import ANALYSIS as ESTIMATE
from estimators.analyses.estimate.schema import EstimateRequest
from estimators.errors import LimitExceeded
from estimators.limits import Limits
from service.api.offload import inline
from service.api.offload.budget import OverBudget
from service.api.offload.inline import InlineRunner


@pytest.fixture(params=["timer", "profile hook"])
def run(request):
    def in_this_thread(work):
        return asyncio.run(InlineRunner(Limits(max_rows=10**6)).run(work))

    with ThreadPoolExecutor(1) as thread:
        yield in_this_thread if request.param == "timer" else lambda work: thread.submit(in_this_thread, work).result()


def endless(_limits):
    while True:
        with suppress(Exception):
            sum(number for number in range(10))


def test_endless_work_is_stopped_and_the_next_is_not(run):
    with pytest.raises(OverBudget):
        run(endless)
    assert run(lambda limits: limits.max_rows) == 10**6


def test_a_small_body_that_stands_for_many_rows_is_handed_on_whatever_the_budget(run, monkeypatch):
    monkeypatch.setattr(inline, "BUDGET_SECONDS", 1000)
    request = EstimateRequest(distribution="exponential", data={"failures": [{"time": 5, "count": 100_000}]})
    with pytest.raises(OverBudget):
        run(lambda limits: ESTIMATE.answer(request, limits))
    with pytest.raises(LimitExceeded):
        run(lambda limits: limits.check_rows(10**7))


def test_an_import_is_not_left_half_done(run, tmp_path, monkeypatch):
    spin = f"end = time.thread_time() + {2 * inline.BUDGET_SECONDS}\nwhile (lambda: time.thread_time() < end)(): pass"
    (tmp_path / "slow_to_import.py").write_text(f"import time\n{spin}\nwhole = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(OverBudget):
        run(lambda limits: endless(__import__("slow_to_import")))
    assert sys.modules.pop("slow_to_import").whole


def test_the_time_of_an_import_is_not_counted(run, tmp_path, monkeypatch):
    spin = f"end = time.thread_time() + {3 * inline.BUDGET_SECONDS}\nwhile (lambda: time.thread_time() < end)(): pass"
    (tmp_path / "first_used_now.py").write_text(f"import time\n{spin}\n")
    monkeypatch.syspath_prepend(tmp_path)

    def light(_limits):
        __import__("first_used_now")
        end = time.thread_time() + inline.BUDGET_SECONDS / 4
        while (lambda: time.thread_time() < end)():
            pass
        return sys.modules.pop("first_used_now").__name__

    assert run(light) == "first_used_now"


def test_the_loop_turns_between_two_pieces_of_work():
    async def burst():
        runner, events = InlineRunner(Limits()), []
        tasks = [asyncio.create_task(runner.run(lambda _: events.append("w"))) for _ in range(5)]
        while not all(task.done() for task in tasks):
            events.append("-")
            await asyncio.sleep(0)
        return "".join(events)

    events = asyncio.run(burst())
    assert (events.count("w"), "ww" in events) == (5, False)
