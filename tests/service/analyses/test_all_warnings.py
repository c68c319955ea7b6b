"""The top-level `warnings` of a reply, and the ways in which they are shown."""

import csv
import io
import json

import pytest

from estimators.limits import DEFAULT_LIMITS
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis

ENTRIES = {entry.command: entry for entry in ANALYSES}
FEW = {"failures": [100, 250, 400], "right_censored": [500, 500]}
ENOUGH = {"failures": [100, 250, 400, 480, 560, 700], "right_censored": [800, 800]}


def run(command, **fields):
    entry = ENTRIES[command]
    return Outcome.of(entry, entry.analysis.request.model_validate(fields), DEFAULT_LIMITS)


def as_json(outcome):
    return json.loads(FORMATS["json"].render(outcome, DEFAULT_LIMITS))


def codes_within(part):
    if isinstance(part, list):
        return {code for each in part for code in codes_within(each)}
    if not isinstance(part, dict):
        return set()
    return {warning["code"] for warning in part.get("warnings", [])} | codes_within([*part.values()])


def groups(count, **options):
    samples = [{"label": f"lot {number}", "data": {"failures": [100, 200 + number]}} for number in range(count)]
    return run("groups", distribution="weibull", samples=samples, interval="none", test_resamples=0, **options)


@pytest.mark.parametrize("command", ENTRIES)
def test_every_analysis_has_all_of_its_warnings_at_the_top_once(command):
    reply = as_json(run(command, **next(iter(ENTRIES[command].analysis.examples.values()))))
    messages = [warning["message"] for warning in reply["warnings"]]
    assert {warning["code"] for warning in reply["warnings"]} >= codes_within(reply)
    assert len(set(messages)) == len(messages)


@pytest.mark.parametrize(
    ("command", "fields"),
    [
        ("fit", {"distribution": "weibull", "data": FEW}),
        ("compare", {"distributions": ["weibull"], "data": FEW, "resamples": 19}),
        ("groups", {"distribution": "weibull", "samples": [{"label": "a", "data": FEW}]}),
        ("modes", {"distribution": "weibull", "modes": [{"label": "a", "failures": FEW["failures"]}]}),
    ],
)
def test_a_parts_warning_shows_once_in_each_form(command, fields):
    outcome = run(command, **fields)
    table = FORMATS["csv"].render(outcome, DEFAULT_LIMITS).decode()
    shown = [json.dumps(as_json(outcome)["warnings"]), table, outcome.text(lambda mention: mention.text)]
    assert [text.count("Just 3 of") for text in shown] == [1, 1, 1]
    assert "Just 3 of" in "".join(row["warnings"] for row in csv.DictReader(io.StringIO(table)))


def test_the_methods_keep_their_own_warnings():
    reply = as_json(run("fit", distribution="weibull", data=FEW | {"right_censored": 8}, methods=["mle", "rrx"]))
    for part in (reply, *reply["estimates"].values()):
        assert [warning["code"] for warning in part["warnings"]][:2] == ["possible_count", "few_failures"]
    assert json.dumps(reply["warnings"]).count("few_failures") == 1


def test_many_groups_give_one_warning_of_each_code():
    found = groups(300, quantiles=[0.001]).reply.warnings
    of_lots = [warning for warning in found if warning.message.startswith("lot 0, and likewise lot 1")]
    assert [warning.code for warning in of_lots] == ["few_failures", "extrapolation"]
    assert "and 293 more" in of_lots[0].message
    assert len(found) <= 4


def unused(outcome):
    return [each.mentions[0].option for each in outcome.reply.warnings if each.code == "unused_option"]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"resamples": 500}, ["resamples"]),
        ({"seed": 7}, ["seed"]),
        ({"seed": 7, "resamples": 99, "interval": "bootstrap"}, []),
        ({"plotting_positions": "benard"}, ["plotting_positions"]),
        ({"ties": "highest"}, ["ties"]),
        ({"plotting_positions": "benard", "methods": ["rrx"]}, []),
        ({"plotting_positions": "benard", "methods": ["mle"]}, []),
        ({"confidence": 0.9, "methods": ["rrx"]}, ["confidence"]),
        ({"confidence": 0.9, "interval": "none"}, []),
        ({"sides": "lower", "known": {"shape": 2, "scale": 600}}, ["sides"]),
        ({"ended_by": "failure", "interval": "wald"}, ["ended_by"]),
    ],
)
def test_an_option_that_was_not_used_is_named(options, named):
    assert unused(run("fit", distribution="weibull", data=ENOUGH, **options)) == named


def test_groups_and_comparisons_name_theirs():
    assert unused(groups(2, resamples=99, seed=3)) == ["resamples", "seed"]
    comparison = run("compare", data=ENOUGH, distributions=["normal"], three_parameter=True, resamples=19)
    assert unused(comparison) == ["three_parameter"]


@pytest.mark.parametrize("methods", [None, ["rrx"]])
def test_a_client_that_sends_every_default_is_not_nagged(methods):
    schema = ENTRIES["fit"].analysis.request.model_json_schema()["properties"]
    defaults = {name: field["default"] for name, field in schema.items() if "default" in field}
    assert not unused(run("fit", **defaults | {"distribution": "weibull", "data": ENOUGH, "methods": methods}))


def test_the_reason_for_a_missing_fit_is_spelt_for_each_way_in():
    samples = [{"label": "a", "data": ENOUGH}, {"label": "b", "data": {"failures": [5, 5]}}]
    error = as_json(run("groups", distribution="weibull", samples=samples))["samples"][1]["error"]
    [mention] = error["mentions"]
    assert error["detail"][mention["start"] :].startswith(mention["option"])
    slow = as_json(run("compare", data=ENOUGH, distributions=["gamma"], resamples=10**6))
    test = slow["models"][0]["goodness_of_fit"]
    assert [mention["option"] for mention in test["mentions"]] == ["resamples", "distributions"]


@pytest.fixture
def command(tmp_path, capsys):
    def run_on(content, name, *flags):
        (path := tmp_path / "lives.csv").write_text(content)
        status = run_analysis(ENTRIES[name], [str(path), "--distribution", "weibull", *flags], DEFAULT_LIMITS)
        return status, *capsys.readouterr()

    return run_on


def test_a_sample_with_no_fit_names_a_flag_in_the_command(command):
    rows = "Lot,Hours,Status\na,10,failed\na,30,failed\nb,5,failed\nb,5,failed\na,40,suspended\n"
    _, output, _ = command(rows, "groups", "--group-column", "Lot")
    assert "Give shape in --known" in " ".join(output.split())


def test_strict_exits_with_3_after_printing_and_saving(command, tmp_path):
    def lives(failures):
        return "Hours,Status\n" + "".join(f"{time},failed\n" for time in failures) + "800,suspended\n"

    assert command(lives(ENOUGH["failures"]), "fit", "--strict")[0] == 0
    assert command(lives(FEW["failures"]), "fit")[0] == 0
    status, output, said = command(lives(FEW["failures"]), "fit", "--strict", "--json", f"--plot={tmp_path}/fit.svg")
    assert status == 3
    assert json.loads(output)["warnings"][0]["code"] == "few_failures"
    assert "few_failures" in said
    assert (tmp_path / "fit.svg").exists()
