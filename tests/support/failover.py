"""A primary and its replica behind one address, as a managed Redis offers them."""

from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tests.support.forwarder import Forwarder
from tests.support.servers import RedisServer, wait_for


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
            self._forwarder = stack.enter_context(Forwarder(self.primary.port))
            self._stack = stack.pop_all()
        self.url = f"redis://127.0.0.1:{self._forwarder.port}/0"
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def fail_over(self) -> None:
        """The two change roles, and then the address follows. No connection is closed."""
        wait_for(lambda: self.primary.client.info("replication").get("slave0", {}).get("state") == "online")
        self.primary.client.execute_command("FAILOVER", "TIMEOUT", 30_000)
        wait_for(lambda: self.primary.client.info("replication")["master_failover_state"] == "no-failover")
        logs = self.primary.log.read_text() + self.replica.log.read_text()
        assert self.replica.client.info("replication")["role"] == "master", logs
        self.primary, self.replica = self.replica, self.primary
        self._forwarder.target_port = self.primary.port

    def restart_primary(self) -> None:
        """After `kill -9`, from its own files."""
        self.primary.kill()
        self.primary.start()
