"""Which problem document answers which exception."""

from collections.abc import Iterator
from http import HTTPMethod

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match, Mount

from estimators.errors import LifetestError
from service.api.refusals import problem_response
from service.errors.problems import Problem
from service.errors.validation import invalid_parameters

CLIENT_LEFT = 499  # nobody receives it; it is nginx's status for the log


def add_handlers(app: FastAPI) -> None:
    app.exception_handler(Problem)(_problem)
    app.exception_handler(LifetestError)(_refusal)
    app.exception_handler(RequestValidationError)(_invalid_parameters)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(ClientDisconnect)(_client_left)


async def _problem(_: Request, problem: Problem) -> Response:
    return problem_response(problem)


async def _refusal(_: Request, error: LifetestError) -> Response:
    return problem_response(Problem.of(error))


async def _invalid_parameters(request: Request, error: RequestValidationError) -> Response:
    kinds = (parameter.field_info.annotation for parameter in request.scope["route"].dependant.query_params)
    query = next((kind for kind in kinds if isinstance(kind, type(BaseModel))), None)
    return problem_response(invalid_parameters(error.errors(), query))


async def _http_error(request: Request, error: HTTPException) -> Response:
    if isinstance(error.__cause__, Problem):  # FastAPI wraps whatever is raised while it reads a body
        return problem_response(error.__cause__)
    if error.status_code == 404:
        return problem_response(Problem(404, "not_found", "There is no such route. /docs lists them."))
    if error.status_code == 405:
        allowed = ", ".join(_allowed_methods(request)) or "GET, HEAD"  # a folder of static files names none
        return problem_response(
            Problem(405, "method_not_allowed", f"This route takes only {allowed}."), {"Allow": allowed}
        )
    return problem_response(Problem(422, "invalid_request", error.detail))


def _allowed_methods(request: Request) -> Iterator[str]:
    """Starlette names only those of the first route with this path."""
    for method in HTTPMethod:
        scope = {**request.scope, "method": "GET" if method is HTTPMethod.HEAD else method.value}
        if any(route.matches(scope)[0] is Match.FULL for route in request.app.routes if not isinstance(route, Mount)):
            yield method.value


async def _client_left(_: Request, __: ClientDisconnect) -> Response:
    return Response(status_code=CLIENT_LEFT)
