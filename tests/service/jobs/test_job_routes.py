"""The job routes, as a client sees them."""

import csv
import io
import json

import pytest

from tests.support.probe import problem
from tests.support.servers import serving
from tests.support.studies import CASE, HUGE, SIMULATIONS, SMALL, study


def test_a_job_is_accepted_followed_listed_and_deleted(service):
    accepted = service.client.post(SIMULATIONS, json=SMALL)
    location = accepted.headers["Location"]
    assert (accepted.status_code, location) == (202, f"/v1/jobs/{accepted.json()['id']}")
    assert (accepted.json()["status"], accepted.json()["result"]) == ("queued", None)

    job = service.finished(accepted.json()["id"])
    assert (job["kind"], job["status"], job["progress"], job["error"]) == ("simulation", "succeeded", 1, None)
    assert job["request"]["seed"] == 1
    assert job["result"]["cases"][0]["methods"]["mle"]["used"] == 100
    [listed] = service.client.get("/v1/jobs", params={"limit": 1, "cursor": ""}).json()["jobs"]
    assert listed == {name: value for name, value in job.items() if name not in ("request", "result")}

    assert service.client.delete(location).status_code == 204
    assert service.client.get(location).status_code == 404


def test_a_study_whose_one_replication_would_take_minutes_is_refused(service):
    gamma = {"distribution": "gamma", "truth": {"scale": 1, "shape": 3, "location": 1}, "estimate": ["location"]}
    case = CASE | gamma | {"interval": "bootstrap", "resamples": 1800}
    refusal = problem(service.client.post(SIMULATIONS, json=study(2, cases=[case])), 422, "limit_exceeded")
    assert "max_replication_work" in refusal["detail"]


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_a_monitor_may_ask_with_head(service, path):
    assert service.client.head(path).status_code == 200


def test_the_cursor_leads_to_older_jobs(service):
    older, newer = (service.submit(SIMULATIONS, SMALL) for _ in range(2))
    first = service.client.get("/v1/jobs", params={"limit": 1}).json()
    second = service.client.get("/v1/jobs", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == [newer, older]


def test_a_small_job_overtakes_a_huge_one_which_can_be_cancelled(service):
    huge = service.submit(SIMULATIONS, HUGE)
    service.job_when(huge, lambda job: job["progress"])
    assert service.run_job(SIMULATIONS, SMALL)["status"] == "succeeded"
    metrics = service.client.get("/metrics").text
    assert 'lifetest_jobs{status="running"} 0' not in metrics
    assert float(metrics.partition("\nlifetest_queue_depth ")[2].split()[0]) > 0

    assert service.client.post(f"/v1/jobs/{huge}/cancel").json()["status"] == "cancelled"
    refusal = service.client.get(f"/v1/jobs/{huge}/result.csv")
    assert (refusal.status_code, refusal.json()["code"]) == (409, "no_result")


def test_a_retry_gives_the_same_job_even_with_a_drawn_seed_and_another_layout(service):
    body, headers = {"replications": 100, "cases": [CASE]}, {"Idempotency-Key": "retry"}
    first = service.finished(service.client.post(SIMULATIONS, json=body, headers=headers).json()["id"])
    again = service.client.post(SIMULATIONS, content=json.dumps(body, indent=2, sort_keys=True), headers=headers)
    assert (again.status_code, again.json()) == (202, first)
    other = service.client.post(SIMULATIONS, json=body | {"replications": 101}, headers=headers)
    assert (other.status_code, other.json()["code"]) == (422, "invalid_request")


def test_a_bad_case_is_refused_at_submission(service):
    reply = service.client.post(SIMULATIONS, json=study(100, cases=[CASE, CASE | {"truth": {"scale": 1}}]))
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"].startswith("/cases/1")


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("?limit=0", 422),
        ("?limit=&cursor=", 200),
        ("?cursor=nan", 422),
        ("?cursor=1", 200),
        ("/a:todo", 404),
        ("/%00é/result.csv", 404),
    ],
)
def test_odd_input_gets_a_plain_answer(service, path, status):
    assert service.client.get(f"/v1/jobs{path}").status_code == status


def test_a_label_stays_text_in_the_table_and_a_negative_number_a_number(service):
    formulas = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "＝1"]
    plain = ['n=20, "σ"\n2']
    cases = [CASE | {"label": label} for label in formulas + plain]
    job = service.run_job(SIMULATIONS, study(100, cases=cases))
    reply = service.client.get(f"/v1/jobs/{job['id']}/result.csv")
    assert reply.headers["Content-Type"] == "text/csv; charset=utf-8"
    rows = list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"), newline="")))
    assert {row["label"] for row in rows} == {f"'{label}" for label in formulas} | set(plain)
    figures = [case["methods"]["mle"]["parameters"].values() for case in job["result"]["cases"]]
    biases = [figure["bias"] for of_case in figures for figure in of_case]
    assert min(biases) < 0
    assert [float(row["bias"]) for row in rows] == biases


@pytest.mark.slow
def test_jobs_belong_to_their_key_and_only_so_many_may_wait(tmp_path):
    with serving(tmp_path, api_keys="first-secret,second-secret", max_waiting_jobs=2, workers=1) as service:
        ours, theirs = ({"Authorization": f"Bearer {key}-secret"} for key in ("first", "second"))
        paths = [
            service.client.post(SIMULATIONS, json=HUGE, headers={**key, "Idempotency-Key": "same"}).headers["Location"]
            for key in (ours, theirs)
        ]
        for method, ending in (("GET", ""), ("GET", "/result.csv"), ("POST", "/cancel"), ("DELETE", "")):
            assert service.client.request(method, paths[0] + ending, headers=theirs).status_code == 404
        listed = service.client.get("/v1/jobs", headers=theirs).json()["jobs"]
        assert [f"/v1/jobs/{job['id']}" for job in listed] == [paths[1]]

        refusal = service.client.post(SIMULATIONS, json=SMALL, headers=ours)
        assert (refusal.status_code, refusal.json()["code"]) == (429, "too_many_jobs")
        assert "Retry-After" in refusal.headers
        assert service.client.get("/readyz").status_code == 503
    assert not any(b"-secret" in file.read_bytes() for file in tmp_path.rglob("*") if file.is_file())
