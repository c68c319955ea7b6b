"""Studies and plans, which run in the caller's process or as a job on a server."""

import copy
import json
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pydantic_core import to_json

from estimators.errors import InvalidRequest
from estimators.jobs.work import Work
from estimators.mentions import option
from estimators.types import Json
from lifetest._errors import DataWarning, issued, public_call
from lifetest._inputs import File, content_of, given_keywords, is_file, limits, plain, refuse_unknown
from lifetest._results import frame_of
from service.analyses.registry import command_at
from service.api.jobs.kinds import JOB_KINDS, JobKind
from service.commands.jobs import JOB_COMMANDS
from service.commands.jobs.progress import ProgressBar
from service.commands.jobs.server import ADDRESS_FORM, PATIENCE_SECONDS, Server, is_key, result_of, server_url
from service.errors.spelling import PythonSpelling
from service.errors.validation import validated
from service.views.job_plots import job_figure
from service.views.job_rows import result_html, result_text, result_warnings
from worker.kinds import KINDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SPELLING = PythonSpelling(["server", "key"], command_at)


class JobResult:
    """The result of a study or of a plan. It prints its main figures."""

    __module__ = "lifetest"

    warnings: list[DataWarning]

    def __init__(self, kind: str, result: Json) -> None:
        self._kind = kind
        self._result = result

    def to_dict(self) -> dict[str, Any]:
        """The `result` of the same job in the HTTP API."""
        return copy.deepcopy(self._result)

    def to_frame(self) -> Any:
        """The table that the API gives as CSV, as a data frame: of pandas if that is installed, or else of Polars."""
        return frame_of(KINDS[self._kind].table(self._result))

    def plot(self, *, ax: "Axes | None" = None) -> "Figure":
        """Draws a study's MSE, or a plan's precision against its duration, on a Matplotlib figure."""
        with public_call(_SPELLING):
            return job_figure(self._result, self._kind, ax)

    def __repr__(self) -> str:
        return result_text(self._kind, self._result)

    def _repr_html_(self) -> str:
        return result_html(self._kind, self._result)


def study(
    request: File | Mapping[str, Any] | None = None,
    *,
    cases: Sequence[Mapping[str, Any]] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    server: str | None = None,
    key: str | None = None,
    progress: bool = True,
    **options: Any,
) -> JobResult:
    """Simulates many tests, to find the bias, the MSE and the coverage of each method.

    `request` is the JSON for /v1/simulations, as a file or a dict, and a keyword takes the place of its field. The
    study runs in this process, or on the `server` at that URL, with its API `key`. A `seed` gives the same numbers
    either way. The progress bar is on standard error.
    """
    return _run("study", locals())


def plan(
    request: File | Mapping[str, Any] | None = None,
    *,
    distribution: str | None = None,
    truth: Mapping[str, float] | None = None,
    n: int | None = None,
    m: int | None = None,
    criterion: Mapping[str, Any] | None = None,
    max_expected_duration: float | None = None,
    seed: int | None = None,
    server: str | None = None,
    key: str | None = None,
    progress: bool = True,
    **options: Any,
) -> JobResult:
    """Searches for the best progressive test of `n` units that stops at `m` failures.

    `request` is the JSON for /v1/plans. It, `server`, `key` and `progress` are as in `study`.
    """
    return _run("plan", locals())


def _run(command: str, arguments: Mapping[str, Any]) -> JobResult:
    name, _ = JOB_COMMANDS[command]
    kind = next(kind for kind in JOB_KINDS if kind.name == name)
    keywords = given_keywords(arguments)
    url = keywords.pop("server", None)
    key = keywords.pop("key", None)
    bar = ProgressBar(is_shown=keywords.pop("progress", False))
    with public_call(_SPELLING):
        document = _document(keywords.pop("request", {}))
        refuse_unknown(keywords, kind.request.model_fields, command)
        request = validated(kind.request, document | plain(keywords))
        try:
            if url is None:
                result = _computed(KINDS[name], kind.checked(request, limits()), bar.show)
            else:
                result = _fetched(_server(url, key, bar), kind, request.model_dump_json(exclude_unset=True), bar)
        finally:
            bar.end()
    job_result = JobResult(name, result)
    job_result.warnings = issued(result_warnings(name, result), _SPELLING)
    return job_result


def _document(request: object) -> Json:
    try:
        document = json.loads(content_of(request), object_pairs_hook=_each_once) if is_file(request) else plain(request)
    except ValueError as error:
        raise InvalidRequest(f"The request is not valid JSON: {error}.") from None
    if not isinstance(document, dict):
        raise InvalidRequest("The request must be a dict, or a file that holds a JSON object.")
    return document


def _each_once(fields: list[tuple[str, Any]]) -> Json:
    if len(dict(fields)) < len(fields):
        raise ValueError("a field is given twice in one object")
    return dict(fields)


def _computed(work: Work, request: Json, show: Callable[[Json], None]) -> Json:
    """The chunks that the workers would run, in turn. Each value passes through JSON, as it does between them."""
    request = json.loads(to_json(request))
    outcomes: list[list[Json]] = []
    for stage in range(work.stages):
        chunks = json.loads(json.dumps(work.chunks(request, outcomes)))
        outcomes.append([])
        for done, chunk in enumerate(chunks):
            show({"status": "running", "progress": (stage + done / len(chunks)) / work.stages})
            outcomes[stage].append(json.loads(json.dumps(work.run(chunk))))
    result: Json = json.loads(to_json(work.result(request, outcomes), inf_nan_mode="null"))
    show({"status": "succeeded", "progress": 1})
    return result


def _server(address: str, key: str | None, bar: ProgressBar) -> Server:
    url = server_url(str(address))
    if url is None:
        raise InvalidRequest(f"{option('server')} {ADDRESS_FORM}.")
    if key is not None and not (isinstance(key, str) and is_key(key)):
        raise InvalidRequest(f"{option('key')} must be one API key, with no spaces.")
    return Server(url, key, PATIENCE_SECONDS, bar.say, key_option="key")


def _fetched(server: Server, kind: JobKind, request: str, bar: ProgressBar) -> Json:
    job = server.submit(kind.name, request.encode())
    bar.say(f"Job {job['id']} on {server.url}")
    try:
        return result_of(server.follow(job, bar.show))
    except KeyboardInterrupt:
        bar.say(server.cancel(job))
        raise
