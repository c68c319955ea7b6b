"""Groups from a file, as a table, on a terminal, in a report and in pictures."""

import csv
import io
import json
import re

import numpy as np
import pytest
from scipy import stats

from estimators.analyses.groups.compute import ANALYSIS
from estimators.analyses.groups.schema import GroupsRequest
from estimators.errors import InvalidRequest
from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.api.offload.parsing import parse
from service.commands.analysis import run_analysis
from tests.support.pictures import drawn, line, svg_of, texts
from tests.support.reports import report_of
from tests.support.servers import ROOT

[ENTRY] = [entry for entry in ANALYSES if entry.command == "groups"]
SEALS = [str(ROOT / "examples/files/seals.csv"), "--distribution", "weibull", "--group-column", "Supplier"]
LIVES = {"<a>": [4, 9, 11, 20], "b": [1, 2, 6], "c": [30, 45, 50, 90]}
REQUEST = {
    "distribution": "weibull",
    "samples": [
        *({"label": label, "data": {"failures": times}} for label, times in LIVES.items()),
        {"label": "idle", "data": {"right_censored": [70, 80]}},
    ],
}


def printed(capsys, *arguments):
    assert run_analysis(ENTRY, arguments, DEFAULT_LIMITS) == 0
    return capsys.readouterr().out


def test_a_file_gives_each_group_its_own_fit(capsys):
    reply = json.loads(printed(capsys, *SEALS, "--json"))
    assert [sample["label"] for sample in reply["samples"]] == ["north", "east", "south"]
    alone = [*SEALS[:3], "--where", "Supplier=south", "--json"]
    assert run_analysis(ANALYSES[0], alone, DEFAULT_LIMITS) == 0
    [b10] = json.loads(capsys.readouterr().out)["estimates"]["mle"]["quantiles"]
    rows = list(csv.DictReader(io.StringIO(printed(capsys, *SEALS, "--csv").lstrip("\ufeff"))))
    [row] = [row for row in rows if (row["label"], row["quantity"]) == ("south", "quantile")]
    assert {name: float(row[name]) for name in b10} == pytest.approx(b10)
    assert [float(row["p_value"]) for row in rows[:3]] == [test["p_value"] for test in reply["tests"].values()]


def test_a_bad_row_of_a_file_stops_only_its_group(capsys, tmp_path):
    (path := tmp_path / "lots.csv").write_text("Lot,Hours\n7,10\n8,0\n7,30\n8,20\n7,45\n")
    arguments = [str(path), *SEALS[1:3], "--group-column", "Lot"]
    first, second = json.loads(printed(capsys, *arguments, "--json"))["samples"]
    assert (first["sample"]["units"], second["error"]["pointer"]) == (3, "/file/rows/3")
    assert "Warning: 8: Row 3: A unit failed at 0" in printed(capsys, *arguments)


def test_the_manual_shows_what_the_command_prints(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/groups.md").read_text("utf-8")
    command, shown = re.search(r"```console\n\$ lifetest groups (.*?)\n(.*?)```", page, re.DOTALL).groups()
    assert shown in printed(capsys, *command.split())


def test_the_report_has_the_finding_the_tests_and_every_sample():
    page = report_of("groups", REQUEST | {"reliability_at": [5]})
    assert "with one shape for all, their lives differ" in page.text
    assert page.row("Same shape")[1] == "2"
    assert page.row("<a>")[:2] == ["4", "4"]
    assert "idle: No unit failed" in page.text
    assert ["Sample", "R(5)"] in page.rows
    assert "could not be drawn" not in page.text


def test_a_contour_lies_where_the_likelihood_has_fallen_by_half_the_chi_square():
    axes = drawn("groups-contours", **REQUEST | {"confidence": 0.9})
    [scales, shapes] = next(each for each in axes.lines if each.get_gid() == "contour-0").get_xydata().T
    shape, _, scale = stats.weibull_min.fit(LIVES["<a>"], floc=0)
    heights = stats.weibull_min.logpdf(np.c_[LIVES["<a>"]], [shape, *shapes], 0, [scale, *scales]).sum(axis=0)
    assert heights[0] - heights[1:] == pytest.approx(-np.log(0.1), abs=1e-4)
    assert shapes.min() < shape < shapes.max()


def test_a_contour_is_about_the_mle_whatever_the_method():
    by_ranks = drawn("groups-contours", **REQUEST, methods=["rrx"])
    shape, _, scale = stats.weibull_min.fit(LIVES["<a>"], floc=0)
    assert line(by_ranks, "<a>").ravel() == pytest.approx([scale, shape], rel=1e-4)


def test_contours_need_two_parameters():
    with pytest.raises(InvalidRequest, match="two estimated parameters"):
        svg_of("groups-contours", **REQUEST, known={"shape": 2})


def test_the_ranking_shows_the_replys_bounds_with_the_shortest_life_first():
    request = REQUEST | {"known": {"shape": 2}, "quantiles": [0.5]}
    axes, samples = drawn("groups-ranking", **request), ANALYSIS.answer(GroupsRequest(**request)).samples
    assert [label.get_text() for label in axes.get_yticklabels()] == ["b", "<a>", "c", "idle"]
    *closed, (start, end) = (segment[:, 0] for segment in axes.collections[0].get_segments())
    rows = [samples[number].leading.quantiles[0] for number in (1, 0, 2, 3)]
    np.testing.assert_allclose(closed, [[row.lower, row.upper] for row in rows[:3]])
    assert start == pytest.approx(rows[3].lower)
    assert start < axes.get_xlim()[1] < end


def test_the_overlay_of_many_samples_keeps_the_extremes():
    samples = [{"label": f"P{n}", "data": {"failures": [n, 2 * n, 4 * n]}} for n in range(60, 0, -1)]
    svg = svg_of("groups", distribution="weibull", samples=samples)
    names = [text.split(":")[0] for text in texts(svg) if ": β" in text]
    assert names == [f"P{n}" for n in (1, 2, 3, 4, 5, 56, 57, 58, 59, 60)]


def test_the_lists_of_many_samples_pass_the_count_of_punctuation():
    sample = {"label": "", "data": {"failures": [1], "right_censored": [2], "left_censored": [], "intervals": []}}
    body = json.dumps({"distribution": "weibull", "samples": [sample] * 25_001}).encode()
    assert len(parse(GroupsRequest, body, DEFAULT_LIMITS).samples) == 25_001
