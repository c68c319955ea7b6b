"""Runs the API under uvicorn."""

import gc
import ipaddress
import logging

import uvicorn

from service.api.app import create_app
from service.operations.settings import Settings

log = logging.getLogger("lifetest")

STOP_SECONDS = 30
"""How long a stop waits for the requests in flight."""


def run_api(settings: Settings) -> None:
    """Serves until SIGTERM or Ctrl-C, and then finishes the requests in flight."""
    warn_if_exposed(settings)
    app = create_app(settings)
    gc.freeze()  # so that a search for cycles, which holds up every request, passes over all that is loaded
    app.state.job_client.inspect_in_background()
    uvicorn.run(
        app,
        host=settings.host,
        port=settings.port,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
        lifespan="on",
        timeout_graceful_shutdown=STOP_SECONDS,
    )


def warn_if_exposed(settings: Settings) -> None:
    if not settings.api_keys and not _is_loopback(settings.host):
        log.warning(
            "Listening on %s with no API keys: anyone who can reach it can use it and read every job. "
            "Set LIFETEST_API_KEYS.",
            settings.host,
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
