"""An address on loopback in front of a server, as a managed service has."""

import select
import socket
import socketserver
import ssl
import threading
from contextlib import suppress
from typing import Self


class Forwarder(socketserver.ThreadingTCPServer):
    """Sends each new connection to `target_port`. Those that are open stay where they are."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, target_port: int, tls: ssl.SSLContext | None = None) -> None:
        super().__init__(("127.0.0.1", 0), _Forwarding)
        self.port = self.server_address[1]
        self.target_port = target_port
        self.tls = tls

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()


class _Forwarding(socketserver.BaseRequestHandler):
    server: Forwarder

    def handle(self) -> None:
        tls = self.server.tls
        with (
            suppress(OSError),
            tls.wrap_socket(self.request, server_side=True) if tls else self.request as client,
            socket.create_connection(("127.0.0.1", self.server.target_port)) as target,
        ):
            other_end = {client: target, target: client}
            for end in other_end:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                for source in select.select(list(other_end), [], [])[0]:
                    if not (data := source.recv(65536)):
                        return
                    other_end[source].sendall(data)
