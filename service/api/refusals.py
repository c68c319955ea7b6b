"""A problem document as an HTTP reply."""

from collections.abc import Mapping

from starlette.responses import Response

from service.errors.problems import Problem

MEDIA_TYPE = "application/problem+json"
RETRY_SECONDS = 2


def problem_response(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    body = problem.document().model_dump_json(exclude_defaults=True)
    response = Response(body, problem.status, headers, MEDIA_TYPE)
    if problem.status in (429, 503):
        response.headers.setdefault("Retry-After", str(RETRY_SECONDS))
    return response
