import pytest

from service.analyses.registry import ANALYSES

FAILURES = [410, 760, 1130, 1380, 1420, 1710]


def requests(suspended):
    data, other = {"failures": FAILURES, "right_censored": suspended}, {"failures": [120, 250, 380, 510]}
    weibull = {"distribution": "weibull", "interval": "none"}
    return {
        "fit": weibull | {"data": data},
        "compare": {"data": data, "distributions": ["weibull"], "resamples": 19},
        "nonparametric": {"data": data},
        "groups": weibull | {"samples": [{"label": "A", "data": other}, {"label": "B", "data": data}]},
        "mixture": weibull | {"data": data, "model": "defective", "resamples": 19},
        "regress": weibull
        | {
            "terms": [{"stress": "volts", "relationship": "power"}],
            "samples": [{"at": {"volts": 20}, "data": other}, {"at": {"volts": 10}, "data": data}],
        },
        "modes": weibull | {"modes": [{"label": "seal", "failures": FAILURES}], "right_censored": suspended},
        "forecast": weibull | {"data": data, "horizons": [100]},
        "replacement": weibull | {"data": data, "costs": {"planned": 1, "failure": 10}},
        "system": {"parts": [{"label": "fan", "distribution": "weibull", "data": data}], "interval": "none"},
    }


OF_LIVES = [each for each in ANALYSES if each.analysis.from_file and each.command not in ("degradation", "repairs")]


@pytest.mark.parametrize("entry", OF_LIVES, ids=lambda each: each.command)
def test_every_analysis_of_data_doubts_a_bare_suspension_before_the_failures(client, entry):
    def text(suspended, form):
        reply = client.post(entry.analysis.path, params={"format": form}, json=requests(suspended)[entry.command])
        assert reply.status_code == 200, reply.text
        return reply.text

    whose = {"groups": ' of ""B""', "system": ' of ""fan""', "regress": " of sample 2"}.get(entry.command, "")
    assert f"right_censored{whose} was read as one unit, suspended at the time 8." in text(8, "csv")
    assert "was read as one unit, suspended at the time 8." in text(8, "html")
    assert '"possible_count"' in text(8, "json")
    assert '"possible_count"' not in text([8], "json") + text(1500, "json")


def test_failures_found_at_inspections_raise_the_doubt_too(client):
    data = {"intervals": [{"lower": 100, "upper": 200, "count": 3}], "right_censored": 8}
    assert client.post("/v1/nonparametric", json={"data": data}).json()["warnings"][0]["code"] == "possible_count"
