"""Requests generated from the OpenAPI document, valid and not: no 500, and no reply outside its schema.

For a long run, on the paths that match a pattern:
SCHEMATHESIS_EXAMPLES=1000 SCHEMATHESIS_SEED=7 SCHEMATHESIS_PATHS=repairs pytest -s -n0 -m slow -k generated_requests
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import serving

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
KEY = "schemathesis"


def check_generated_requests(service, folder, paths, phases, examples):
    options = {
        "--include-path-regex": paths,
        "--phases": phases,
        "--max-examples": examples,
        "--seed": os.environ.get("SCHEMATHESIS_SEED", "1"),
        "--checks": ",".join(CHECKS),
        "--header": f"Authorization: Bearer {KEY}",
        "--generation-database": "none",
        "--suppress-health-check": "all",
        "--request-timeout": "120",
    }
    document = folder / "openapi.json"
    document.write_bytes(service.client.get("/openapi.json").content)
    command = [Path(sys.executable).with_name("schemathesis"), "run", document, f"--url={service.url}"]
    command += [f"{name}={value}" for name, value in options.items()]
    run = subprocess.run(command, cwd=folder, env=os.environ | {"no_proxy": "*"}, capture_output=True, encoding="utf-8")
    print(run.stdout, run.stderr)
    bugs = [line for line in service.log.read_text().splitlines() if '"trace"' in line]
    assert run.returncode == 0, "\n".join(bugs[:5])


def test_a_few_requests_get_documented_replies(service, tmp_path):
    check_generated_requests(
        service, tmp_path, paths="^/v1/(estimates|repairs|systems)$", phases="examples", examples=1
    )


@pytest.mark.slow
def test_generated_requests_get_documented_replies(tmp_path):
    examples = os.environ.get("SCHEMATHESIS_EXAMPLES")
    phases = os.environ.get("SCHEMATHESIS_PHASES", "examples,coverage,fuzzing,stateful" if examples else "fuzzing")
    # Its own service, since it leaves jobs behind; with low limits, so that no generated request takes long.
    with serving(tmp_path, api_keys=KEY, workers=1, max_request_work=10**7, max_job_work=10**8) as service:
        check_generated_requests(service, tmp_path, os.environ.get("SCHEMATHESIS_PATHS", "."), phases, examples or 5)
