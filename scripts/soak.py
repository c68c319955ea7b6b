"""Runs `lifetest serve` on loopback under estimates and studies, and kills one of its processes every 20 s.

Passes if no accepted job is lost, every answer equals an undisturbed run's, and memory stays flat.

python3 scripts/run.py python scripts/soak.py --minutes 10
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from tests.support.servers import Service, kill, serving
from tests.support.studies import CASE, SIMULATIONS, study

KILL_SECONDS = 20
RESUME_SECONDS = 15
JOBS_IN_FLIGHT = 3
GROWTH_ALLOWED_MB = 15

CLOCKED = {"distribution": "lognormal", "truth": {"mu": 0, "sigma": 1}, "scheme": {"type": "type1", "n": 30, "time": 1}}
STUDIES = [study(size, seed=size, cases=[CASE, CLOCKED]) for size in (1000, 30_000, 200_000, 600_000)]
ESTIMATES = [
    {"distribution": name, "data": {"failures": list(range(1, size)), "right_censored": [size]}, "quantiles": [0.1]}
    for name in ("weibull", "lognormal")
    for size in (10, 30, 20_000)
]


class Soak:
    def __init__(self, service: Service, seed: int) -> None:
        self.service = service
        self.random = random.Random(seed)
        self.right_results = [service.run_job(SIMULATIONS, body)["result"]["cases"] for body in STUDIES]
        self.right_estimates = [self._estimate(body) for body in ESTIMATES]
        self.accepted: dict[str, int] = {}
        self.progress: dict[str, float] = {}
        self.last_moved = time.monotonic()
        self.longest_stall = 0.0
        self.memory: defaultdict[str, list[float]] = defaultdict(list)
        self.counts: Counter[str] = Counter()
        self.faults: list[str] = []

    def run(self, seconds: float) -> None:
        start = time.monotonic()
        next_kill = start + KILL_SECONDS / 2
        while time.monotonic() < start + seconds:
            self.top_up_jobs()
            self.poll_jobs()
            self.check_an_estimate()
            if time.monotonic() > next_kill:
                self.measure_memory()
                self.kill_something()
                next_kill += KILL_SECONDS
            time.sleep(0.05)
        self.measure_memory()
        self.check_results()

    def top_up_jobs(self) -> None:
        if len(self.progress) < JOBS_IN_FLIGHT:
            which = self.random.randrange(len(STUDIES))
            reply = self.service.client.post(SIMULATIONS, json=STUDIES[which])
            if reply.status_code == 202:
                self.accepted[reply.json()["id"]] = which
                self.progress[reply.json()["id"]] = 0
            elif reply.status_code != 503:
                self.faults.append(f"a submission got {reply.status_code}")

    def poll_jobs(self) -> None:
        for job_id, before in list(self.progress.items()):
            reply = self.service.client.get(f"/v1/jobs/{job_id}")
            if reply.status_code == 503:
                continue
            if reply.json()["status"] not in ("queued", "running"):
                del self.progress[job_id]
            elif reply.json()["progress"] > before:
                self.progress[job_id], self.last_moved = reply.json()["progress"], time.monotonic()
        self.longest_stall = max(self.longest_stall, time.monotonic() - self.last_moved)

    def check_an_estimate(self) -> None:
        which = self.random.randrange(len(ESTIMATES))
        self.counts["estimates"] += 1
        if self._estimate(ESTIMATES[which]) != self.right_estimates[which]:
            self.faults.append(f"estimate {which} differed")

    def kill_something(self) -> None:
        name = self.random.choice(("worker", "pool process", "redis"))
        kill(self.random.choice(self.service.pool()) if name == "pool process" else self.service.part(name))
        self.counts[f"kills of {name}"] += 1

    def measure_memory(self) -> None:
        parts = {name: [self.service.part(name)] for name in ("api", "worker", "redis")}
        parts.update(supervisor=[self.service.process], pool=self.service.pool())
        for name, processes in parts.items():
            with suppress(psutil.NoSuchProcess):
                self.memory[name].append(max(process.memory_info().rss for process in processes) / 2**20)

    def check_results(self) -> None:
        for job_id, which in self.accepted.items():
            if self.service.client.get(f"/v1/jobs/{job_id}").status_code == 404:
                self.faults.append(f"job {job_id} was lost")
            elif (job := self.service.finished(job_id))["status"] != "succeeded":
                self.faults.append(f"job {job_id} ended with {job['error']}")
            elif job["result"]["cases"] != self.right_results[which]:
                self.faults.append(f"job {job_id} differed")

    def report(self) -> None:
        print(f"{len(self.accepted)} jobs,", ", ".join(f"{count} {what}" for what, count in self.counts.items()))
        print(f"longest time in which no job moved: {self.longest_stall:.1f} s")
        if self.longest_stall > RESUME_SECONDS:
            self.faults.append(f"jobs stood still for more than {RESUME_SECONDS} s")
        for name, sizes in self.memory.items():
            third = max(len(sizes) // 3, 1)
            first, last = statistics.median(sizes[:third]), statistics.median(sizes[-third:])
            print(f"{name}: {first:.0f} MB in the first third, {last:.0f} MB in the last, {max(sizes):.0f} MB at most")
            if last > first + GROWTH_ALLOWED_MB:
                self.faults.append(f"the memory of {name} grew")
        print("\n".join(self.faults) or "passed")

    def _estimate(self, body: object) -> Any:
        return self.service.client.post("/v1/estimates", json=body).raise_for_status().json()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), workers=2) as service:
        soak = Soak(service, arguments.seed)
        soak.run(60 * arguments.minutes)
    soak.report()
    sys.exit(1 if soak.faults else 0)


if __name__ == "__main__":
    main()
