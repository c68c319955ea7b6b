"""A URL works for the store and for Celery alike, or is refused without being quoted."""

import re
import shutil
import ssl
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.forwarder import Forwarder
from tests.support.servers import PATIENCE_SECONDS, RedisServer
from worker.broker import QUEUE, TAKE_TURN, celery_app
from worker.database import Database
from worker.errors import StoreDown
from worker.redis_url import connection_options


@pytest.fixture(scope="module")
def places():
    """One server, with a port and a socket. The default user's password is `a;b#c?d`."""
    with tempfile.TemporaryDirectory() as folder:  # a socket needs a short path
        socket = f"{folder}/redis@1.sock"
        with RedisServer(Path(folder), "--unixsocket", socket) as server:
            server.client.execute_command("ACL", "SETUSER", "ann", "on", ">a;b@c", "~*", "+@all")
            server.client.config_set("requirepass", "a;b#c?d")
            yield {"host": f"127.0.0.1:{server.port}", "socket": socket}


def both_reach_one_database(url):
    """Returns its number."""
    with closing(Database(url, PATIENCE_SECONDS)) as database, database.client() as redis, celery_app(url) as app:
        app.send_task(TAKE_TURN, ignore_result=True)
        assert database.census().ready_steps == 0
        assert redis.delete(QUEUE) == 1
        return redis.client_info()["db"]


@pytest.mark.parametrize(
    ("url", "number"),
    [
        ("redis://:a;b%23c%3Fd@{host}", 0),
        ("redis://:a%3Bb%23c%3Fd@{host}/", 0),
        ("redis://ann:a;b@c@{host}/2", 2),
        ("redis://{host}/1?db=3&password=a;b%23c%3Fd", 3),
        ("redis://{host}/4?username=ann&password=a;b@c&client_name=me@lab&", 4),
        ("redis://ann:a;b@c@{host}/5?socket_timeout=30&socket_connect_timeout=30&health_check_interval=10", 5),
        ("redis://ann:a;b@c@{host}/6?protocol=3&retry_on_timeout=true&socket_keepalive=no&max_connections=9", 6),
        ("unix://ann:a;b@c@{socket}", 0),
        ("unix://{socket}?db=7&password=a;b%23c%3Fd&socket_timeout=30", 7),
    ],
)
def test_the_store_and_celery_read_it_alike(places, url, number):
    assert both_reach_one_database(url.format(**places)) == number


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl, to make a certificate")
def test_tls_checks_the_certificate(tmp_path, redis_server):
    certificate, key = str(tmp_path / "certificate.pem"), str(tmp_path / "key.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with Forwarder(redis_server.port, tls) as front:  # the embedded Redis is built without TLS
        url = f"rediss://127.0.0.1:{front.port}/1"
        assert both_reach_one_database(f"{url}?ssl_ca_certs={certificate}") == 1
        assert both_reach_one_database(f"{url}?ssl_cert_reqs=none") == 1
        with pytest.raises(StoreDown, match="certificate"):
            Database(url, PATIENCE_SECONDS).census()


def test_an_ipv6_host_is_read():
    options = connection_options("redis://[::1]:6380/2", timeout=1)
    assert (options["host"], options["port"], options["db"]) == ("::1", 6380, 2)


@pytest.mark.parametrize(
    "url",
    [
        *(f"redis://:Alfa{mark}Bravo@localhost:6379/0" for mark in "#?/["),
        *(f"redis://ann:4711{mark}Bravo@localhost" for mark in "#?/"),
        *(f"redis://:Alfa@Bravo{mark}Charlie@localhost/0" for mark in ("#", "?", "/", "?Delta=")),
        "unix://:Alfa/Bravo@/run/redis.sock",
        "unix://:4711/Bravo@/run/redis.sock",
        "redis://localhost?password=Alfa#Bravo",
        "redis://localhost?password=Alfa&Bravo=Charlie",
        "redis://ann:Alfa",
        "redis://localhost?socket_timeout=Alfa",
        "redis://localhost?socket_timeout=0",
        "redis://localhost?decode_responses=true",
        "redis://localhost?ssl_cert_reqs=none",
        "rediss://localhost?ssl_cert_reqs=Alfa",
        "redis://localhost:99999",
        "localhost:6379",
    ],
)
def test_a_url_that_cannot_work_is_refused_and_not_quoted(url):
    with pytest.raises(ValueError, match=r"must look like|has an option") as refusal:
        connection_options(url, timeout=1)
    assert not re.search("Alfa|Bravo|Charlie|Delta|4711", str(refusal.value))
