import csv

from estimators.jobs.planning import PlanResult

PLAN = {
    "distribution": "weibull",
    "truth": {"scale": 1000, "shape": 2},
    "n": 12,
    "m": 5,
    "criterion": {"type": "d_optimal"},
    "replications": 50,
}


def test_a_plan_runs_as_a_job_and_gives_its_table(service):
    job = service.run_job("/v1/plans", PLAN)
    result = PlanResult.model_validate(job["result"])
    assert (job["kind"], result.seed) == ("plan", job["request"]["seed"])
    assert result.plans[0].criterion < result.baseline.criterion
    rows = list(csv.DictReader(service.client.get(f"/v1/jobs/{job['id']}/result.csv").text.splitlines()))
    assert [float(row["criterion"]) for row in rows] == [plan.criterion for plan in (*result.plans, result.baseline)]


def test_a_plan_that_no_scheme_can_meet_is_refused_at_once(service):
    reply = service.client.post("/v1/plans", json=PLAN | {"max_expected_duration": 1})
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "/max_expected_duration")
