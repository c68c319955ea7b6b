"""Bearer keys. The check is a middleware, so that no route can forget it and no body is read before it."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends, Request
from pydantic import SecretStr
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from service.api.refusals import problem_response
from service.errors.problems import Problem

GUARDED = "/v1/"
EVERYONE = "everyone"
"""The owner of all jobs where no keys are set."""


class RequireKey:
    def __init__(self, app: ASGIApp, keys: list[SecretStr]) -> None:
        self._app = app
        secrets = [key.get_secret_value() for key in keys]
        self._owners = [(_digest(key), _owner_id(key)) for key in secrets]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and _is_guarded(scope):
            kind, _, key = Headers(scope=scope).get("authorization", "").partition(" ")
            is_bearer = kind.lower() == "bearer"
            if not (is_bearer and (owner := self._owner_of(key.strip()))):
                detail = "This API key is not known." if is_bearer else "Send an API key: Authorization: Bearer KEY."
                refusal = problem_response(Problem(401, "unauthorized", detail), {"WWW-Authenticate": "Bearer"})
                await refusal(scope, receive, send)
                return
            scope["lifetest.owner"] = owner
        await self._app(scope, receive, send)

    def _owner_of(self, key: str) -> str | None:
        """Compares digests of equal length, and all of them, so that the time taken tells nothing."""
        offered = _digest(key)
        owners = [owner for digest, owner in self._owners if hmac.compare_digest(digest, offered)]
        return owners[0] if owners else None


def _is_guarded(scope: Scope) -> bool:
    path: str = scope["path"]
    return path.startswith((GUARDED, scope.get("root_path", "") + GUARDED))


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


def _owner_id(key: str) -> str:
    """Stored with each job, so it must never change. The hash is slow, lest a backup give away a short key."""
    return hashlib.pbkdf2_hmac("sha256", key.encode(), b"lifetest owner", 100_000, 16).hex()


async def owner_id(request: Request) -> str:
    return str(request.scope.get("lifetest.owner", EVERYONE))


Owner = Annotated[str, Depends(owner_id)]
"""A route's parameter for who is calling: the same id for the same key, in every process and after a restart."""
