"""Kombu's Redis transport, on connections that are made exactly as the job store's are.

Kombu reads a URL in its own way: it fails on redis-py's options, and cuts a password at a semicolon.
So it is never shown the URL.
"""

from typing import Any

from kombu.transport import redis as kombu_redis
from redis import Connection
from redis.exceptions import ReadOnlyError

OPTIONS = "lifetest_connection_options"
"""The transport option that holds the result of `connection_options`."""


class Channel(kombu_redis.Channel):
    do_restore = False  # a lost message does no harm, and one that Kombu cannot put back is dumped to a stray file

    def __init__(self, transport: Any, **keywords: Any) -> None:
        self._options = transport.client.transport_options[OPTIONS]
        self.connection_class = _leaving_replicas(self._options["connection_class"])
        super().__init__(transport, **keywords)

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        # Kombu wraps the class so that its event loop hears of a disconnection, and it knows how many it needs.
        kombus = super()._connparams(asynchronous)  # type: ignore[misc]
        return {**self._options, **{name: kombus[name] for name in ("connection_class", "max_connections")}}


class Transport(kombu_redis.Transport):
    Channel = Channel


def _leaving_replicas(base: type[Connection]) -> type[Connection]:
    """After a failover, an open connection still leads to the old primary. Only a new one finds its successor."""

    class PrimaryConnection(base):  # type: ignore[valid-type,misc]
        def read_response(self, *arguments: Any, **keywords: Any) -> Any:
            try:
                return super().read_response(*arguments, **keywords)
            except ReadOnlyError:
                self.disconnect()
                raise

    return PrimaryConnection
