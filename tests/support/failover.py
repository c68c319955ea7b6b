"""A primary and its replica behind one address, as a managed Redis offers them."""

import socket
import socketserver
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from tests.support.servers import RedisServer, wait_for


class _Forwarding(socketserver.BaseRequestHandler):
    server: "_Forwarder"

    def handle(self) -> None:
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target_port)) as target:
            replies = threading.Thread(target=_copy, args=(target, self.request), daemon=True)
            replies.start()
            _copy(self.request, target)
            replies.join()


def _copy(source: socket.socket, sink: socket.socket) -> None:
    with suppress(OSError):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(65536):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_RDWR)


class _Forwarder(socketserver.ThreadingTCPServer):
    """Sends each new connection to `target_port`. Those that are open stay where they are."""

    daemon_threads = True
    request_queue_size = 128
    target_port: int


class ReplicatedRedis:
    def __init__(self, folder: Path) -> None:
        for name in ("first", "second"):
            (folder / name).mkdir()
        sync_at_once = ("--repl-diskless-sync-delay", "0")
        self.primary = RedisServer(folder / "first", *sync_at_once)
        self.replica = RedisServer(folder / "second", *sync_at_once)

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(self.primary)
            stack.enter_context(self.replica)
            self.replica.client.replicaof("127.0.0.1", self.primary.port)
            self._forwarder = stack.enter_context(_Forwarder(("127.0.0.1", 0), _Forwarding))
            self._forwarder.target_port = self.primary.port
            threading.Thread(target=self._forwarder.serve_forever, args=(0.05,), daemon=True).start()
            stack.callback(self._forwarder.shutdown)
            self._stack = stack.pop_all()
        self.url = f"redis://127.0.0.1:{self._forwarder.server_address[1]}/0"
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def fail_over(self) -> None:
        """The two change roles, and then the address follows. No connection is closed."""
        wait_for(lambda: self.primary.client.info("replication").get("slave0", {}).get("state") == "online")
        self.primary.client.execute_command("FAILOVER")
        wait_for(lambda: self.replica.client.info("replication")["role"] == "master")
        wait_for(lambda: self.primary.client.info("replication")["master_failover_state"] == "no-failover")
        self.primary, self.replica = self.replica, self.primary
        self._forwarder.target_port = self.primary.port

    def restart_primary(self) -> None:
        """After `kill -9`, from its own files."""
        self.primary.kill()
        self.primary.start()
