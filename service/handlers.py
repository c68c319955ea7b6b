"""Which problem document answers which exception."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from estimators.errors import LifetestError
from service.problems import Problem
from service.validation import invalid_parameters

_HTTP_ERRORS = {
    404: ("not_found", "There is no such route. /docs lists them."),
    405: ("method_not_allowed", "This route does not take that method. The Allow header names those it takes."),
}
CLIENT_LEFT = 499  # nobody receives it; it is nginx's status for the log


def add_handlers(app: FastAPI) -> None:
    app.exception_handler(Problem)(_problem)
    app.exception_handler(LifetestError)(_refusal)
    app.exception_handler(RequestValidationError)(_invalid_parameters)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(ClientDisconnect)(_client_left)


async def _problem(_: Request, problem: Problem) -> Response:
    return problem.response()


async def _refusal(_: Request, error: LifetestError) -> Response:
    return Problem.of(error).response()


async def _invalid_parameters(_: Request, error: RequestValidationError) -> Response:
    return invalid_parameters(error.errors()).response()


async def _http_error(_: Request, error: HTTPException) -> Response:
    if isinstance(error.__cause__, Problem):  # FastAPI wraps whatever is raised while it reads a body
        return error.__cause__.response()
    if error.status_code in _HTTP_ERRORS:
        return Problem(error.status_code, *_HTTP_ERRORS[error.status_code]).response(error.headers)
    return Problem(422, "invalid_request", error.detail).response()


async def _client_left(_: Request, __: ClientDisconnect) -> Response:
    return Response(status_code=CLIENT_LEFT)
