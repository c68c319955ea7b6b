"""A posterior answers as any fit does, and whatever shows its bounds calls them credible."""

import numpy as np
import pytest

import lifetest

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def fit():
    data = {"failures": [1180, 1840], "right_censored": [2000] * 16}
    return lifetest.fit(**data, distribution="weibull", prior="shape=1.5:3", quantiles=[0.1])


def test_it_answers_as_the_reply_does(fit):
    [b10] = fit.to_dict()["estimates"]["bayes"]["quantiles"]
    assert fit.quantile(0.1) == pytest.approx((b10["value"], b10["lower"], b10["upper"]))
    assert fit.bounds(lambda scale, shape: scale * (-np.log(0.9)) ** (1 / shape)) == pytest.approx(fit.quantile(0.1))
    assert fit.reliability(b10["lower"]).lower == pytest.approx(0.9, abs=5e-4)


def test_its_bounds_are_called_credible(fit, tmp_path):
    fit.save_report(tmp_path / "report.html")
    for text in (repr(fit), (tmp_path / "report.html").read_text("utf-8")):
        assert "95% credible: " in text
        assert "Prior and posterior" in text
        assert "confidence" not in text
    assert any("credible" in text.get_text() for text in fit.plot().legends[0].get_texts())


def test_a_forecast_does_not_pass_over_the_prior(fit):
    with pytest.raises(lifetest.Error, match="prior"):
        lifetest.forecast(fit, horizons=[100])
