"""The one reading of a Redis URL, for the job store and for Celery alike.

No message here quotes the URL: where it is malformed, any part of it may be a part of the password.
"""

import re
import socket
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from redis import Connection, ConnectionPool, RedisError, UnixDomainSocketConnection
from redis.backoff import NoBackoff
from redis.connection import URL_QUERY_ARGUMENT_PARSERS, parse_url
from redis.retry import Retry

KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}
"""Without these, an idle worker would wait for hours on a Redis whose machine has vanished."""
_TEXT_OPTIONS = ("username", "password", "client_name", "encoding", "encoding_errors", "lib_name", "lib_version")
"""With the typed and the TLS options, all of redis-py's that can be written as text and leave replies as bytes."""

_MALFORMED = (
    "must look like redis://:PASSWORD@HOST:6379/0, rediss://... or unix:///PATH. "
    "In a password, write # as %23, ? as %3F, / as %2F, & as %26, [ as %5B, ] as %5D and % as %25"
)
_BAD_OPTION = (
    "has an option that is unknown, has a bad value, or does not suit its scheme. The usual options are db, username, "
    "password, client_name, socket_timeout, socket_connect_timeout and health_check_interval; "
    "with rediss://, also ssl_ca_certs, ssl_certfile, ssl_keyfile and ssl_cert_reqs (required, optional or none)"
)


def connection_options(url: str, timeout: float) -> dict[str, Any]:
    """The arguments of a `ConnectionPool` that never retries. The URL's own options win. Raises `ValueError`."""
    if not _is_well_formed(url):
        raise ValueError(_MALFORMED)
    defaults = {
        "connection_class": Connection,
        "db": 0,
        "protocol": 2,
        "retry": Retry(NoBackoff(), 0),
        "socket_timeout": timeout,
        "socket_connect_timeout": timeout,
    }
    try:
        options: dict[str, Any] = defaults | parse_url(url)  # type: ignore[no-untyped-call]
        if options["connection_class"] is not UnixDomainSocketConnection:
            keepalive = {getattr(socket, name): value for name, value in KEEPALIVE.items() if hasattr(socket, name)}
            options = {"socket_keepalive": True, "socket_keepalive_options": keepalive} | options
        ConnectionPool(**options).make_connection()  # checks the options, and opens no socket
    except (TypeError, ValueError, RedisError):
        raise ValueError(_BAD_OPTION) from None
    has_timeouts = options["socket_timeout"] > 0 and options["socket_connect_timeout"] > 0
    if not (has_timeouts and all(_is_option(name) for name, _ in parse_qsl(urlsplit(url).query))):
        raise ValueError(_BAD_OPTION)
    return options


def _is_option(name: str) -> bool:
    return name in URL_QUERY_ARGUMENT_PARSERS or name in _TEXT_OPTIONS or name.startswith("ssl_")


def _is_well_formed(url: str) -> bool:
    """A bare #, ? or / ends a password early. Its start would then pass for the host or port, and reach the log."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    options = parse_qsl(parts.query, keep_blank_values=True)
    if "#" in url or any("@" in name + value and not _is_option(name) for name, value in options):
        return False
    if url.startswith("unix://"):
        return port is None and len(parts.path) > 1 and not parts.netloc.endswith(":")
    return url.startswith(("redis://", "rediss://")) and bool(parts.hostname and re.fullmatch(r"/?\d*", parts.path))
