"""A short cut past FastAPI's routing and dependency injection, which would add about a tenth to a small fit."""

from collections.abc import Iterable

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send


class DirectRoutes:
    """The innermost middleware. It calls those of `routes` that take the request alone and have a fixed path.

    They stay in the router too, which describes them in OpenAPI and answers for another method.
    """

    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute], prefix: str) -> None:
        self._app = app
        self._routes = {
            (method, prefix + route.path): route
            for route in routes
            if isinstance(route, APIRoute) and route.endpoint.__annotations__.keys() == {"request", "return"}
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not (route := self._routes.get((scope["method"], scope["path"]))):
            await self._app(scope, receive, send)
            return
        scope["route"] = route
        request = Request(scope, receive)
        try:
            response = await route.endpoint(request)
        except Exception as error:
            handlers = request.app.exception_handlers
            if not (handler := next((handlers[kind] for kind in type(error).__mro__ if kind in handlers), None)):
                raise
            response = await handler(request, error)
        await response(scope, receive, send)
