"""A call of every route in an OpenAPI document, and programs that make those calls through generated clients."""

import json

from service.analyses.registry import ANALYSES

WEIBULL = {"distribution": "weibull"}
FILES = {
    "fit": ("files/pumps.csv", WEIBULL),
    "compare": ("files/pumps.csv", {}),
    "nonparametric": ("files/pumps.csv", {}),
    "groups": ("files/seals.csv", WEIBULL | {"group_column": ["Supplier"]}),
    "mixture": ("files/boards.csv", WEIBULL | {"model": "defective"}),
    "regress": ("accelerated/ovens.csv", WEIBULL | {"terms": ["Oven:arrhenius:celsius"]}),
    "stress-profile": ("accelerated/steps.csv", WEIBULL | {"terms": ["Volts:power"]}),
    "degradation": ("wear/cells.csv", {"limit": 80}),
    "wear-stress": ("wear/bonds.csv", {"limit": 25, "terms": ["Temperature:arrhenius:celsius"]}),
    "modes": ("files/compressors.csv", WEIBULL),
    "forecast": ("files/pumps.csv", WEIBULL | {"horizons": [500]}),
    "repairs": ("repairs/work-orders.csv", {"as_of": "2025-06-30", "where": ["Work type=Corrective"]}),
    "replacement": ("decisions/belts.csv", WEIBULL | {"costs": "planned=200,failure=1500"}),
    "system": ("files/seals.csv", WEIBULL | {"group_column": ["Supplier"]}),
}
"""An example file and its options, by command, or by the name of a plot that needs another."""
PLOTS_OF_THE_LAST_EXAMPLE = ("stress-profile", "wear-stress")
ON_A_JOB = ["get_job", "get_result_csv", "get_job_plot", "cancel_job", "delete_job"]


def calls_in(document):
    """Each job is followed by the calls on it."""
    operations = {
        operation["operationId"]: (path, method, operation)
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    calls = []
    for name, (path, method, operation) in operations.items():
        if name in ON_A_JOB:
            continue
        for arguments in _arguments(path, operation):
            calls.append({"name": name, "path": path, "method": method, "query": {}} | arguments)
            if "202" in operation["responses"]:
                on_it = [(each, *operations[each][:2]) for each in ON_A_JOB]
                calls += [dict(zip(("name", "path", "method"), each, strict=True), query={}) for each in on_it]
    assert {call["name"] for call in calls} == operations.keys()
    return calls


def _arguments(path, operation):
    content = operation.get("requestBody", {}).get("content")
    plot = path.removeprefix("/v1/plots/").removesuffix("/file") if path.startswith("/v1/plots/") else None
    if content is None:
        return [{}]
    if "application/json" in content:
        bodies = [example["value"] for example in content["application/json"]["examples"].values()]
        if plot:
            bodies = bodies[-1:] if plot in PLOTS_OF_THE_LAST_EXAMPLE else bodies[:1]
        return [{"body": body} for body in bodies]
    if path == "/v1/datasets":
        return [
            {"file": f"examples/{file}"} for file in ("files/pumps.csv", "files/returns.csv", "files/bearings.xlsx")
        ]
    [command] = [
        entry.command
        for entry in ANALYSES
        if path == f"{entry.analysis.path}/file" or plot in [each.name for each in entry.plots]
    ]
    file, query = FILES.get(plot, FILES[command])
    return [{"file": f"examples/{file}", "query": query}]


PYTHON = """
import enum, importlib, json, sys, time, typing
from pathlib import Path

import lifetest_client
from lifetest_client.types import File

client = lifetest_client.Client(sys.argv[1])
modules = {file.stem: file.parent.name for file in Path(lifetest_client.__file__).parent.glob("api/*/*.py")}
faults = []


def typed(hint, value):
    for kind in typing.get_args(hint) or [hint]:
        if isinstance(kind, enum.EnumType):
            return kind(value)
        if hasattr(kind, "from_dict"):
            return kind.from_dict(value)
    return value


for call in json.loads(Path("calls.json").read_text("utf-8")):
    send = importlib.import_module(f"lifetest_client.api.{modules[call['name']]}.{call['name']}").sync_detailed
    stated = call["query"] | {name: call[name] for name in call.keys() & {"body"}}
    arguments = {name: typed(typing.get_type_hints(send)[name], value) for name, value in stated.items()}
    if "file" in call:
        arguments["body"] = File(open(call["file"], "rb"))
    if "{id}" in call["path"]:
        arguments["id"] = job
    reply = send(client=client, **arguments)
    while call["name"] == "get_job" and reply.parsed.status in ("queued", "running"):
        time.sleep(0.5)
        reply = send(client=client, **arguments)
    if reply.status_code >= 300:
        faults.append(f"{call['name']}: {reply.content}")
    if reply.status_code == 202:
        job = reply.parsed.id
    if hasattr(reply.parsed, "to_dict") and "/v1/jobs" not in call["path"] and reply.status_code == 200:
        if reply.parsed.to_dict() != json.loads(reply.content):
            faults.append(f"{call['name']} lost part of its reply")
sys.exit("\\n".join(faults) or None)
"""
"""It takes the service's URL, and reads `calls.json`."""

_TYPESCRIPT = """
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { paths } from "./lifetest.js";

const client = createClient<paths>({ baseUrl: process.argv[2] });
const upload = (file: string) => ({
  body: "" as never,
  bodySerializer: () => readFileSync(file),
  headers: { "Content-Type": "application/octet-stream" },
});
let id = "";

async function check(send: () => Promise<{ response: Response; data?: unknown; error?: unknown }>) {
  const { response, data, error } = await send();
  if (!response.ok) {
    console.error(response.url, error);
    process.exitCode = 1;
  } else if (response.status === 202) id = JSON.parse(`${data}`).id;
  else if (response.url.endsWith(`/v1/jobs/${id}`) && /"status": ?"(queued|running)"/.test(`${data}`)) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    await check(send);
  }
}
"""


def typescript(calls):
    """Each call is written out, so that the compiler checks it against the generated types."""
    lines = [_TYPESCRIPT]
    for call in calls:
        options = ['parseAs: "text"']
        options += [f"body: {json.dumps(call['body'])}"] if "body" in call else []
        options += [f"...upload({json.dumps(call['file'])})"] if "file" in call else []
        options += [f"params: {{ query: {json.dumps(call['query'])} }}"] if call["query"] else []
        options += ["params: { path: { id } }"] if "{id}" in call["path"] else []
        lines.append(
            f'await check(() => client.{call["method"].upper()}("{call["path"]}", {{ {", ".join(options)} }}));'
        )
    return "\n".join(lines)
