"""Requests generated from the OpenAPI document, valid and not: no 500, and no reply outside its schema.

For a long run: SCHEMATHESIS_EXAMPLES=1000 SCHEMATHESIS_SEED=7 pytest tests/service/test_schemathesis.py
"""

import os
import subprocess
import sys
from pathlib import Path

from tests.support.servers import serving

EXAMPLES = os.environ.get("SCHEMATHESIS_EXAMPLES")
SEED = os.environ.get("SCHEMATHESIS_SEED", "1")
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
KEY = "schemathesis"


def test_generated_requests_get_documented_replies(tmp_path):
    options = {
        "--seed": SEED,
        "--max-examples": EXAMPLES or "10",
        "--phases": "examples,coverage,fuzzing,stateful" if EXAMPLES else "examples,fuzzing",
        "--checks": ",".join(CHECKS),
        "--header": f"Authorization: Bearer {KEY}",
        "--generation-database": "none",
        "--suppress-health-check": "all",
        "--request-timeout": "120",
    }
    # Its own service, since it leaves jobs behind; with low limits, so that no generated request takes long.
    with serving(tmp_path, api_keys=KEY, workers=1, max_request_work=10**7, max_job_work=10**8) as service:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/openapi.json"]
        command += [f"{name}={value}" for name, value in options.items()]
        run = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"no_proxy": "*"}, capture_output=True, encoding="utf-8"
        )
    bugs = [line for line in service.log.read_text().splitlines() if '"trace"' in line]
    assert run.returncode == 0, "\n".join([run.stdout, run.stderr, *bugs[:5]])
