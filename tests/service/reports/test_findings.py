"""A report opens with its finding, says where it came from, and is safe to show. A CSV says what it rests on."""

import csv
import io
from datetime import date

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.text import Text

from estimators.limits import DEFAULT_LIMITS
from service.analyses.flat_request import flat_request
from service.analyses.formats import FORMATS, Outcome
from service.analyses.registry import ANALYSES
from service.commands.analysis import run_analysis
from service.views.charts import figure, fonts
from service.views.labels import per
from tests.support.reports import Page

ENTRIES = {entry.command: entry for entry in ANALYSES}
LIVES = [30, 49, 82, 90, 96]
PLANT = "Acme Hydraulics and Pneumatics Limited, plant "


def outcome_of(command, request):
    entry = ENTRIES[command]
    return Outcome.of(entry, entry.analysis.request.model_validate(request), DEFAULT_LIMITS)


def text_of(outcome):
    return " ".join(outcome.text(flat_request(outcome.entry).command_spelling).split())


def records_of(outcome):
    return list(csv.DictReader(io.StringIO(FORMATS["csv"].render(outcome, DEFAULT_LIMITS).decode("utf-8-sig"))))


def groups_of(factors, **options):
    samples = [{"label": label, "data": {"failures": [k * life for life in LIVES]}} for label, k in factors.items()]
    return outcome_of("groups", {"distribution": "weibull", "samples": samples, "test_resamples": 0} | options)


def test_a_label_that_is_a_number_is_not_read_as_a_figure():
    assert "At B50, group 2 lasts 10.0 times as long as group 1 (" in text_of(groups_of({"1": 1, "2": 10}))
    modes = [{"label": "7", "failures": LIVES}, {"label": "12", "failures": [150, 170, 200]}]
    assert "Mode 7 limits B10." in text_of(outcome_of("modes", {"distribution": "weibull", "modes": modes}))


def test_the_level_that_effects_are_measured_from_is_named():
    samples = [{"at": {"site": site}, "data": {"failures": LIVES}} for site in ("Pune", "Oslo")]
    request = {"distribution": "weibull", "terms": [{"stress": "site", "relationship": "categorical"}]}
    assert "for each site but Pune." in text_of(outcome_of("regress", request | {"samples": samples}))


def test_a_small_chance_is_also_given_as_one_in_so_many():
    """Five standard deviations leave 2.87e-7. What is known has no bounds, and so no columns for them."""
    stress = {"distribution": "normal", "known": {"location": 300, "scale": 30}}
    strength = {"distribution": "normal", "known": {"location": 550, "scale": 40}}
    text = text_of(outcome_of("interference", {"stress": stress, "strength": strength, "unit": "MPa"}))
    assert "That is about 1 unit in 3,500,000." in text
    assert "Values are in MPa." in text
    assert "Lower 95%" not in text


@pytest.mark.parametrize(("unit", "rate"), [("hours", "per hour"), ("ms", "per ms"), ("inches", "per inch")])
def test_a_rate_is_per_one_unit(unit, rate):
    assert per(unit) == rate


def test_groups_say_which_is_best_and_which_pairs_differ():
    outcome = groups_of({"north": 9, "south": 10, "east": 1})
    text = text_of(outcome)
    assert "South has the longest B50. It lasts 10.0 times as long as east (95%: " in text
    assert "The data do not show that south outlasts north. Also, north outlasts east." in text
    ratios = {(row["label"], row["over"]): float(row["value"]) for row in records_of(outcome) if row["over"]}
    assert ratios == pytest.approx({("south", "north"): 10 / 9, ("south", "east"): 10, ("north", "east"): 9})


def test_a_ratio_whose_bounds_hold_1_is_not_called_a_difference():
    assert "which could be chance." in text_of(groups_of({"old": 1, "new": 1.1}))


def test_modes_say_which_limits_the_life():
    """Of the 3,000 hours on test, B10 is 0.105 times the share that each of 4 failures has, or of 1."""
    modes = [{"label": "seal", "failures": [100, 400, 1000]}, {"label": "bearing", "failures": [1500]}]
    outcome = outcome_of("modes", {"distribution": "exponential", "modes": modes, "unit": "hours"})
    assert "Seal limits B10. Without it, B10 rises from 79.0 to 316 hours: 4.0 times (95%: " in text_of(outcome)


def test_long_labels_and_control_characters_in_a_report():
    hostile = "\x1b[2J\x07\x9b\u202e"
    outcome = groups_of({f"{PLANT}North{hostile}": 1, f"{PLANT}South": 3}, author=hostile, file_name=hostile)
    page = Page(outcome.report(DEFAULT_LIMITS))
    assert not set("\x1b\x07\x9b\u202e") & set(page.html + text_of(outcome))
    for texts in (page.texts("td"), page.texts("text")):
        assert any("North" in text for text in texts)
        assert any("South" in text for text in texts)


def test_the_command_names_its_file_and_draws_any_plot(tmp_path):
    data, report, plot = tmp_path / "pumps.csv", tmp_path / "report.html", tmp_path / "plot.svg"
    data.write_text("Hours,Status\n30,F\n49,F\n1082,F\n1500,S\n1500,S\n")
    flags = ["--distribution", "weibull", "--author", "Lab 2", "--report", report, "--plot", plot]
    assert run_analysis(ENTRIES["fit"], [*map(str, [data, *flags, "--plot-kind", "hazard"])], DEFAULT_LIMITS) == 0
    paragraphs = Page(report.read_bytes()).texts("p")
    assert paragraphs[0].endswith(f" {date.today().year} · Lab 2 · Data from pumps.csv")
    assert "Failed at 30; 49; 1,082. Suspended at 1,500 (2 units)." in paragraphs
    assert "Weibull hazard" in plot.read_text()


def test_a_csv_says_what_was_held_and_corrected_after_its_released_columns():
    request = {"distribution": "lognormal", "data": {"failures": LIVES, "right_censored": [400]}, "known": {"sigma": 1}}

    def mu_row(**options):
        return next(row for row in records_of(outcome_of("fit", request | options)) if row["quantity"] == "mu")

    assert list(mu_row())[-3:] == ["warnings", "correction", "held"]
    assert (mu_row()["correction"], mu_row()["held"]) == ("r_star", "sigma=1")
    assert mu_row(interval="likelihood")["correction"] == "none"


def test_a_png_uses_an_installed_font_and_warns_where_there_is_none(tmp_path, monkeypatch):
    builder = FontBuilder(1000)
    builder.setupGlyphOrder([".notdef", "letter"])
    builder.setupCharacterMap({ord("新"): "letter"})
    builder.setupGlyf({name: TTGlyphPen(None).glyph() for name in (".notdef", "letter")})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "letter": (1000, 0)})
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "One Letter", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(tmp_path / "one.ttf")
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [entry for entry in manager.ttflist if entry.name == fonts.USUAL])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [str(tmp_path / "one.ttf")])
    monkeypatch.setattr(fonts, "_installed", fonts._installed.__wrapped__)
    monkeypatch.setattr(fonts, "_family_with", fonts._family_with.__wrapped__)

    def texts_with(title):
        drawn = figure.figure_of(lambda canvas: canvas.frame(title, "plot"))
        drawn._repr_png_()
        return {text.get_text().split(":")[0]: text.get_fontfamily() for text in drawn.findobj(Text)}

    assert "One Letter" in texts_with("新")["新"]
    assert "Warning" not in texts_with("新")
    assert "Warning" in texts_with("型")
