"""Declarations of other shapes: samples or modes from a file, shorthands, and no file at all."""

import sys
from types import SimpleNamespace
from typing import Annotated

import pytest

from estimators.analyses.analysis import Analysis, Shorthand
from estimators.analyses.options import Labels
from estimators.analyses.replies import Caution, Reply
from estimators.lifedata.data import Data, Times
from estimators.lifedata.sample_table import or_table
from estimators.lifedata.schemes import Scheme
from estimators.limits import DEFAULT_LIMITS
from estimators.types import Count, Number, Strict
from service.analyses.registry import Entry
from service.commands.analysis import run_analysis
from service.views.content import Description, View

FILE = "Hours,Status,Oven,Cause\n10,F,80,seal\n20,S,80,\n5,F,120,shaft\n"


class Term(Strict):
    stress: str
    relationship: str


class Sample(Strict):
    label: str = ""
    at: dict[str, Number] = {}
    data: Data
    scheme: Scheme | None = None


class Mode(Strict):
    label: str
    failures: Times


class SamplesRequest(Labels):
    samples: Annotated[list[Sample], or_table(2)]
    terms: list[Term] = []
    use: list[dict[str, Number | str]] = []


class ModesRequest(Labels):
    modes: list[Mode]
    right_censored: Times = []
    without: list[str] = []


class PlanRequest(Labels):
    target: dict[str, Number | Count]
    replacement: bool = False


class Echo(Reply):
    warnings: list[Caution]


def terms(texts):
    if any(":" not in text for text in texts):
        raise ValueError("a term has no relationship")
    return [dict(zip(Term.model_fields, text.split(":"), strict=True)) for text in texts]


@pytest.fixture
def command(request, monkeypatch, tmp_path):
    """Declares an analysis and runs its command. Returns the request that it got, or None for a refusal."""
    (tmp_path / "life.csv").write_text(FILE)

    def run(model, from_file, flags, **declared):
        seen, package = [], request.node.name
        analysis = Analysis(
            **dict.fromkeys(("name", "path", "tag", "summary", "description"), "echo"),
            examples={},
            request=model,
            reply=Echo,
            fit=lambda *_: None,
            write_reply=lambda request, *_: seen.append(request) or Echo(warnings=[]),
            from_file=from_file,
            **declared,
        )
        monkeypatch.setitem(sys.modules, f"estimators.analyses.{package}.compute", SimpleNamespace(ANALYSIS=analysis))
        view = View(flat_table=lambda *_: (["units"], [[3]]), describe=lambda *_: Description(subject="Echo"))
        monkeypatch.setitem(sys.modules, f"service.views.{package}.rows", SimpleNamespace(VIEW=view))
        monkeypatch.setitem(sys.modules, f"service.views.{package}.plots", SimpleNamespace(PLOTS=[]))
        file = [str(tmp_path / "life.csv")] if from_file else []
        status = run_analysis(Entry(package, "echo", ""), [*file, *flags.split()], DEFAULT_LIMITS)
        return None if status else seen[0]

    return run


def test_shorthands_name_the_files_stress_columns(command, capsys):
    declared = {
        "shorthands": {"terms": Shorthand(terms, "Oven:linear")},
        "file_options": lambda options: {"stress_column": [term["stress"] for term in options["terms"]]},
    }
    got = command(SamplesRequest, "stresses", "--terms Oven:power --use Oven=25,Maker=A --use Oven=40", **declared)
    assert got.terms == [Term(stress="Oven", relationship="power")]
    assert got.use == [{"Oven": 25, "Maker": "A"}, {"Oven": 40}]
    assert [(each.at, len(each.data.observations())) for each in got.samples] == [({"Oven": 80}, 2), ({"Oven": 120}, 1)]
    assert not hasattr(got.samples[0].data, "failures")
    assert command(SamplesRequest, "stresses", "--terms Oven", **declared) is None
    assert "no relationship. Write it as in Oven:linear." in capsys.readouterr().err


def test_groups_need_their_column(command, capsys):
    assert [each.label for each in command(SamplesRequest, "groups", "--group-column Oven").samples] == ["80", "120"]
    assert command(SamplesRequest, "groups", "") is None
    assert "--group-column" in capsys.readouterr().err


def test_a_table_has_the_same_limit_as_a_list(command, capsys, tmp_path):
    (tmp_path / "life.csv").write_text("Hours,Lot\n10,a\n20,b\n5,c\n")
    assert command(SamplesRequest, "groups", "--group-column Lot") is None
    assert "more entries than the 2 that it may have" in capsys.readouterr().err


def test_modes_come_from_their_column(command):
    got = command(ModesRequest, "modes", '--mode-column Cause --without ["a,b"]')
    assert {mode.label: [row["time"] for row in mode.failures] for mode in got.modes} == {"seal": [10], "shaft": [5]}
    assert list(got.right_censored) == [{"time": 20, "count": 1, "entry": 0}]
    assert (got.without, got.unit) == (["a,b"], "hours")


def test_an_analysis_with_no_data_takes_no_file(command, capsys):
    got = command(PlanRequest, None, "--target reliability=0.9,time=100 --replacement")
    assert (got.target, got.replacement) == ({"reliability": 0.9, "time": 100}, True)
    assert capsys.readouterr().out == "Echo.\n"
