import logging

import pytest

from tests.support.probe import probed, problem

ORIGIN = "https://lab.example.com"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture(scope="module")
def client():
    with probed(api_keys="first-key,second-key", cors_origins=ORIGIN) as client:
        yield client


def test_every_route_under_v1_needs_a_key(client):
    paths = client.get("/openapi.json").json()["paths"]
    guarded = [(method, path) for path in paths for method in paths[path] if path.startswith("/v1/")]
    assert ("post", "/v1/estimates") in guarded
    for method, path in [*guarded, ("get", "/v1/nothing")]:
        assert client.head(path).status_code == 401
        reply = client.request(method, path)
        problem(reply, 401, "unauthorized")
        assert reply.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize(
    "header", [b"Bearer", b"Bearer first", b"Bearer first-key,second-key", b"Basic first-key", b"Bearer \xe9"]
)
def test_a_wrong_key_is_refused(client, header):
    problem(client.get("/v1/probe/owner", headers={"Authorization": header}), 401, "unauthorized")


@pytest.mark.parametrize("path", ["/healthz", "/metrics", "/docs", "/openapi.json"])
def test_the_rest_is_open(client, path):
    assert client.get(path).status_code == 200


def test_each_key_is_an_owner_whose_id_never_changes(client):
    first, second = (client.get("/v1/probe/owner", headers=bearer(key)).json() for key in ("first-key", "second-key"))
    assert first != second
    # Stored jobs carry this id. It is `openssl kdf` PBKDF2: SHA-256, 100,000 rounds, the salt "lifetest owner".
    assert first == "d59a42caf300b95cd34a7c9f5abed92a"


def test_no_key_is_logged(client, caplog):
    with caplog.at_level(logging.INFO):
        for key in ("first-key", "wrong-key", "second-key"):
            client.get("/v1/probe/owner", headers=bearer(key))
    records = [vars(record) for record in caplog.records if record.name.startswith("lifetest")]
    assert records
    assert "-key" not in str(records)


def test_a_listed_origin_passes_the_preflight_and_can_read_a_refusal(client):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization,content-type"}
    assert client.options("/v1/estimates", headers=asking | {"Origin": ORIGIN}).status_code == 200
    assert client.post("/v1/estimates", headers={"Origin": ORIGIN}).headers["access-control-allow-origin"] == ORIGIN


def test_a_listed_origin_may_send_gzip(client):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "content-encoding"}
    reply = client.options("/v1/estimates/file", headers=asking | {"Origin": ORIGIN})
    assert reply.status_code == 200
    assert "content-encoding" in reply.headers["access-control-allow-headers"].lower()


def test_another_origin_is_not_allowed(client):
    reply = client.get("/healthz", headers={"Origin": "https://other.example.com"})
    assert "access-control-allow-origin" not in reply.headers


def test_keys_and_cors_are_off_unless_set():
    with probed() as client:
        reply = client.get("/v1/probe/owner", headers={"Origin": ORIGIN})
    assert reply.json() == "everyone"
    assert "access-control-allow-origin" not in reply.headers
