"""What an operator can set. Each setting is read from the environment variable `LIFETEST_<NAME>`."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from estimators.limits import DEFAULT_LIMITS, Limits
from service.operations.cores import usable_cores

MEGABYTE = 2**20
PREFIX = "LIFETEST_"
DEFAULT_PORT = 8000
Duration = Annotated[float, Field(gt=0, le=1e6)]


def is_injected_port(value: object) -> bool:
    """Kubernetes sets NAME_PORT=tcp://HOST:PORT in every pod, for each Service of its namespace."""
    return isinstance(value, str) and value.startswith(("tcp://", "udp://", "sctp://"))


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "lifetest"


class LimitSettings(BaseSettings):
    """The settings that the Python functions heed too."""

    # An error must not print its input, which may be a key or a password.
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, hide_input_in_errors=True)

    max_rows: PositiveInt = DEFAULT_LIMITS.max_rows
    max_request_work: PositiveInt = DEFAULT_LIMITS.max_request_work
    max_job_work: PositiveInt = DEFAULT_LIMITS.max_job_work
    max_replication_work: PositiveInt = DEFAULT_LIMITS.max_replication_work

    @property
    def limits(self) -> Limits:
        return Limits(self.max_rows, self.max_request_work, self.max_job_work, self.max_replication_work)


class Settings(LimitSettings):
    """docs/settings.md describes each one."""

    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=0, le=65535)] = DEFAULT_PORT
    root_path: str = ""
    api_keys: Annotated[list[SecretStr], NoDecode] = []
    cors_origins: Annotated[list[str], NoDecode] = []
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    data_dir: Path = Field(default_factory=_default_data_dir)
    redis_url: str | None = Field(default=None, repr=False)
    embedded_redis_mb: PositiveInt = 1024
    workers: PositiveInt = Field(default_factory=usable_cores)
    request_processes: PositiveInt = Field(default_factory=lambda: min(max(usable_cores(), 2), 4))
    job_expiry_days: Duration = 30

    max_body_mb: PositiveInt = 64
    max_request_seconds: Duration = 300
    max_waiting_requests: Annotated[int, Field(ge=0)] = 64
    max_job_mb: Annotated[int, Field(gt=0, le=500)] = 200  # Redis takes no value above 512 MB
    max_waiting_jobs: PositiveInt = 1000

    @field_validator("port", mode="before")
    @classmethod
    def _unless_injected(cls, port: object) -> object:
        return DEFAULT_PORT if is_injected_port(port) else port

    @field_validator("root_path")
    @classmethod
    def _is_a_prefix(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise ValueError("must be a plain path with no host, such as /tools/lifetest")
        if path in ("/v1", "/page", "/docs"):  # a request's path would not show whether the proxy has stripped it
            raise ValueError("must differ from the service's own paths, /v1, /page and /docs")
        return path

    @field_validator("api_keys", "cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        if not (items := [item.strip() for item in value.split(",") if item.strip()]):
            raise ValueError("is set, but lists nothing")
        return items

    @field_validator("api_keys")
    @classmethod
    def _fit_in_a_header(cls, keys: list[SecretStr]) -> list[SecretStr]:
        if not all(re.fullmatch("[!-~]+", key.get_secret_value()) for key in keys):
            raise ValueError("a key must be printable ASCII with no spaces, and keys are separated by commas")
        return keys

    @field_validator("cors_origins")
    @classmethod
    def _are_origins(cls, origins: list[str]) -> list[str]:
        origins = [origin.rstrip("/").lower() for origin in origins]
        if not all(re.fullmatch(r"\*|https?://[^/\s]+", origin) for origin in origins):
            raise ValueError("an origin is a scheme and a host with no path, such as https://lab.example.com, or *")
        return origins

    @field_validator("redis_url")
    @classmethod
    def _is_a_redis_url(cls, url: str | None) -> str | None:
        if url is not None:
            from worker.redis_url import connection_options  # here, so that `lifetest fit` need not load redis-py

            connection_options(url, timeout=1)
        return url

    @field_validator("log_level", mode="before")
    @classmethod
    def _in_either_case(cls, level: object) -> object:
        return level.lower() if isinstance(level, str) else level

    @property
    def max_body_bytes(self) -> int:
        return self.max_body_mb * MEGABYTE
