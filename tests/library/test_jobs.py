"""Studies and plans, in this process and on a service."""

import json

import pytest

import lifetest
from tests.support.servers import free_port
from tests.support.studies import CASE

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")

PLAN = {
    "distribution": "weibull",
    "truth": {"scale": 1000, "shape": 2},
    "n": 8,
    "m": 4,
    "criterion": {"type": "quantile_variance", "probability": 0.1},
    "replications": 50,
}
STUDY = {"cases": [CASE, CASE | {"interval": "wald", "quantiles": [0.1]}], "replications": 300}


@pytest.mark.parametrize(("name", "keywords"), [("study", STUDY), ("plan", PLAN)])
def test_a_seed_gives_the_same_numbers_here_and_on_a_server(name, keywords, service, capsys):
    run = getattr(lifetest, name)
    here = run(**keywords, seed=7)
    assert "100%" in capsys.readouterr().err
    there = run(**keywords, seed=7, server=service.url, progress=False)
    assert capsys.readouterr().err == ""
    assert here.to_dict() == there.to_dict()
    assert here.to_dict()["seed"] == 7
    assert len(here.to_frame()) > 1
    assert repr(here) == repr(there)
    assert "<table>" in here._repr_html_()
    assert here.plot().axes


def test_a_keyword_takes_the_place_of_a_files_field(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(STUDY))
    assert lifetest.study(tmp_path / "study.json", replications=5, progress=False).to_dict()["replications"] == 5


def test_a_refusal_is_the_same_here_and_on_a_server(service):
    errors = []
    for server in (None, service.url):
        with pytest.raises(lifetest.Error) as raised:
            lifetest.study(cases=[CASE] * 100, replications=10**9, server=server)
        errors.append((raised.value.code, str(raised.value)))
    assert errors[0] == errors[1]
    assert errors[0][0] == "limit_exceeded"


def test_a_server_that_is_not_there_is_named():
    url = f"http://127.0.0.1:{free_port()}"
    with pytest.raises(lifetest.Error, match=rf"Cannot reach {url}.* or give server\.") as raised:
        lifetest.study(**STUDY, server=url)
    assert raised.value.code == "unavailable"
