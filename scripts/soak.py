"""Runs `lifetest serve` on loopback under estimates and studies, and causes a mishap every 20 s.

A mishap is a `kill -9` of the worker, a pool process or Redis, or a failover between two Redis servers.
Passes if no accepted job is lost, every answer equals an undisturbed run's, and memory stays flat.

python3 scripts/run.py python scripts/soak.py --minutes 10
"""

import argparse
import itertools
import random
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

import psutil

from tests.support.failover import ReplicatedRedis
from tests.support.servers import Service, kill, serving
from tests.support.studies import CASE, SIMULATIONS, study

MISHAP_SECONDS = 20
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
    def __init__(self, service: Service, redis: ReplicatedRedis | None, seed: int) -> None:
        self.service = service
        self.redis = redis
        self.random = random.Random(seed)
        mishaps = {
            "kills of the worker": lambda: kill(service.part("worker")),
            "kills of a pool process": lambda: kill(self.random.choice(service.pool())),
            "kills of Redis": redis.restart_primary if redis else lambda: kill(service.part("redis")),
            **({"failovers": redis.fail_over} if redis else {}),
        }
        rounds = (self.random.sample(list(mishaps.items()), len(mishaps)) for _ in itertools.count())
        self.mishaps = itertools.chain.from_iterable(rounds)
        self.right_results = [service.run_job(SIMULATIONS, body)["result"]["cases"] for body in STUDIES]
        self.right_estimates = [self._estimate(body) for body in ESTIMATES]
        self.accepted: dict[str, int] = {}
        self.progress: dict[str, float] = {}
        self.last_moved = time.monotonic()
        self.last_mishap = "the start"
        self.longest_stalls: defaultdict[str, float] = defaultdict(float)
        self.memory: defaultdict[str, list[float]] = defaultdict(list)
        self.counts: Counter[str] = Counter()
        self.faults: list[str] = []

    def run(self, seconds: float) -> None:
        start = time.monotonic()
        next_mishap = start + MISHAP_SECONDS / 2
        while time.monotonic() < start + seconds:
            self.top_up_jobs()
            self.poll_jobs()
            self.check_an_estimate()
            if time.monotonic() > next_mishap:
                self.measure_memory()
                self.cause_a_mishap()
                next_mishap += MISHAP_SECONDS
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
                self.last_moved = time.monotonic()
            elif reply.json()["progress"] > before:
                self.progress[job_id], self.last_moved = reply.json()["progress"], time.monotonic()
        stall = time.monotonic() - self.last_moved
        self.longest_stalls[self.last_mishap] = max(self.longest_stalls[self.last_mishap], stall)

    def check_an_estimate(self) -> None:
        which = self.random.randrange(len(ESTIMATES))
        self.counts["estimates"] += 1
        if self._estimate(ESTIMATES[which]) != self.right_estimates[which]:
            self.faults.append(f"estimate {which} differed")

    def cause_a_mishap(self) -> None:
        self.last_mishap, cause = next(self.mishaps)
        cause()
        self.counts[self.last_mishap] += 1

    def measure_memory(self) -> None:
        parts = {name: [self.service.part(name)] for name in ("api", "worker")}
        redis = self.redis.primary.process if self.redis else self.service.part("redis")
        parts.update(redis=[redis], supervisor=[self.service.process], pool=self.service.pool())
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
        for mishap, seconds in self.longest_stalls.items():
            print(f"longest time in which no job moved, after {mishap}: {seconds:.1f} s")
        if max(self.longest_stalls.values()) > RESUME_SECONDS:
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
    parser.add_argument("--embedded", action="store_true", help="use the embedded Redis, which has no failover")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        nullcontext() if arguments.embedded else ReplicatedRedis(Path(folder)) as redis,
        serving(Path(folder), workers=2, redis_url=redis.url if redis else "") as service,
    ):
        soak = Soak(service, redis, arguments.seed)
        soak.run(60 * arguments.minutes)
    soak.report()
    sys.exit(1 if soak.faults else 0)


if __name__ == "__main__":
    main()
