"""One fleet, written in each of the ways that logs come."""

import io
from datetime import date, timedelta

import pandas as pd
import pytest

import lifetest

pytestmark = pytest.mark.filterwarnings("ignore::lifetest.DataWarning")
AS_OF = date(2025, 6, 30)
PUMPS = {
    "P-1": ([410, 980, 1170, 1460], 1500),
    "P-2": ([700, 860], 900),
    "P-3": ([640, 700, 1330], 1400),
    "P-4": ([], 600),
}
SYSTEMS = [{"label": label, "failures": ages, "end": end} for label, (ages, end) in PUMPS.items()]


def text(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).encode()


def events(heading, failure, end):
    return text(
        heading,
        [
            (pump, age, mark)
            for pump, (ages, last) in PUMPS.items()
            for age, mark in [*((age, failure) for age in ages), (last, end)]
        ],
    )


def between():
    rows = []
    for pump, (ages, end) in PUMPS.items():
        for before, age in zip([0, *ages], [*ages, end], strict=True):
            rows.append((pump, age - before, "Running" if age == end else "Failed"))
    return rows


def day(pump, age):
    return AS_OF - timedelta(PUMPS[pump][1] - age)


ORDERS = [(pump, day(pump, 0), day(pump, age), "Corrective") for pump, (ages, _) in PUMPS.items() for age in ages]
ORDERS += [(pump, day(pump, 0), day(pump, 365), "Preventive") for pump in PUMPS]
ORDERS = text("Asset,Installed,Reported date,Work type", sorted(ORDERS, key=lambda row: row[2]))
DATED = text(
    "Tag,Commissioned,Failure date",
    [(pump, day(pump, 0), age and day(pump, age)) for pump, (ages, _) in PUMPS.items() for age in ages or [""]],
)
CODED = events("Id,Days,Value", 1, -1)
COSTED = events("System ID,Age,Cost", 250, 0)


def analysed(content=None, **options):
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    return lifetest.repairs(source, **{"interval": "none"} | options).to_dict()


def summary(reply):
    return [reply["fleet"]["systems"], reply["fleet"]["total_time"], reply["log_likelihood"]]


def codes(reply):
    return [warning["code"] for warning in reply["warnings"]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (events("Pump,Days,Event", "Repair", "End"), {}),
        (events("Machine,Age,Type", "F", "E"), {}),
        (events("Serial,Age,Code (1 = failed)", 1, 0), {}),
        (CODED, {"failure_code": 1}),
        (CODED, {"right_censored_code": -1}),
        (COSTED, {"zero_cost": "end"}),
        (text("Asset,Days between failures,Status", between()), {}),
        (text("Asset,Days,Status", between()), {"times": "between"}),
        (ORDERS, {"as_of": "2025-06-30", "where": "Work type=Corrective"}),
        (DATED, {"as_of": "2025-06-30"}),
        (
            text(
                "Truck,Odometer,Current odometer",
                [(pump, age, end) for pump, (ages, end) in PUMPS.items() for age in ages or [""]],
            ),
            {},
        ),
        (pd.DataFrame(between(), columns=["Unit", "TBF", "Status"]), {}),
    ],
)
def test_each_form_gives_the_same_fleet(content, options):
    reply = analysed(content, **options)
    assert summary(reply) == pytest.approx(summary(analysed(systems=SYSTEMS)))
    assert not codes(reply)


@pytest.mark.parametrize(
    ("content", "options", "remedy"),
    [
        (CODED, {}, "failure_code"),
        (events("Id,Days,Event", 1, 0), {}, "failure_code"),
        (COSTED, {}, "zero_cost"),
        (text("Asset,Days,Status", between()), {}, "times"),
        (ORDERS, {"as_of": "2025-06-30"}, "where"),
        (DATED, {}, "as_of"),
        (DATED, {"as_of": "2025-01-01"}, "as_of"),
        (DATED, {"as_of": "2025-06-30", "sample_size": 9}, "end_time"),
        (b"Asset,Failure date\nA,2024-03-01\nA,2024-09-15\nB,2024-05-20\n", {"as_of": "2025-06-30"}, "since"),
        (b"Cumulative hours\n5\n40\n175\n", {}, "end_time"),
        (b"Pump,Age,Event\nA,5,Repair\nA,9,End\nB,7,Repair\n", {}, "end_time"),
        (b"Pump,Age,Event\nA,5,Repair\nA,7,PM\nA,9,End\n", {}, "failure_code"),
        (b"Kennung,Age\nX,5\nY,7\nX,9\nY,12\n", {"end_time": 20}, "id_column"),
        (b"Hours between failures\n3\n5\n8\n13\n21\n34\n55\n", {"end_time": 200}, "times"),
        (b"Test hours,Failures\n100,7\n250,4\n600,3\n", {}, "returns"),
    ],
)
def test_what_a_log_does_not_say_is_asked(content, options, remedy):
    with pytest.raises(lifetest.Error) as refusal:
        analysed(content, **options)
    assert remedy in str(refusal.value.remedies[0])


def test_a_log_that_begins_late_is_late_entry():
    since = day("P-1", 300)
    expected = [system | {"start": max(0, (since - day(system["label"], 0)).days)} for system in SYSTEMS]
    reply = analysed(DATED, as_of="2025-06-30", since=str(since))
    assert summary(reply) == pytest.approx(summary(analysed(systems=expected)))


def test_systems_with_no_row_are_allowed_for():
    log = b"Asset,Failure date\nA,2024-01-11\nA,2024-01-21\nB,2024-01-26\n"
    options = {"since": "2024-01-01", "as_of": "2024-01-31", "model": "constant"}
    assert codes(analysed(log, **options)) == ["idle_systems_missing"]
    assert analysed(log, sample_size=5, **options)["parameters"]["scale"]["value"] == pytest.approx(5 * 30 / 3)


def test_orders_on_one_day_are_pointed_out_and_merged():
    log = b"Asset,Reported,Cost\nA,2024-01-11 08:00,5\nA,2024-01-11 15:30,7\nA,2024-01-21 09:00,1\n"
    options = {"since": "2024-01-01", "as_of": "2024-01-31", "model": "constant"}
    assert codes(analysed(log, **options)) == ["repeated_failures"]
    steps = analysed(log, merge_repeats=True, **options)["mcf"]
    assert [(step["value"], step["cost"]["value"]) for step in steps] == [(1, 12), (2, 13)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (b"From,To,Failures\n0,100,7\n100,250,4\n250,600,3\n", {}),
        (b"Test hours,Failures\n100,7\n250,4\n600,3\n", {"returns": "interval"}),
        (b"Test hours,Cumulative failures\n100,7\n250,11\n600,14\n", {"returns": "interval"}),
    ],
)
def test_counts_by_period(content, options):
    periods = [
        {"lower": lower, "upper": upper, "count": count}
        for lower, upper, count in ((0, 100, 7), (100, 250, 4), (250, 600, 3))
    ]
    assert summary(analysed(content, **options)) == pytest.approx(summary(analysed(systems=[{"intervals": periods}])))


def test_a_growth_test_ends_at_a_time_or_at_its_last_failure():
    log = b"Failure no.,Cumulative test hours,Mode\n1,5,seal\n2,40,cable\n3,175,seal\n4,390,pump\n"
    for options, system in (({"end_time": 500}, {"end": 500}), ({"ended_by": "failure"}, {})):
        expected = analysed(systems=[{"failures": [5, 40, 175, 390]} | system])
        assert analysed(log, **options)["tests"] == expected["tests"]


def test_where_picks_systems_and_groups_divide_them():
    rows = [
        (pump, "north" if pump < "P-3" else "south", age, "End" if age == end else "Repair")
        for pump, (ages, end) in PUMPS.items()
        for age in [*ages, end]
    ]
    log = text("Pump,Site,Age,Event", rows)
    assert summary(analysed(log, where="Site=north")) == pytest.approx(summary(analysed(systems=SYSTEMS[:2])))
    groups = analysed(log, group_column="Site")["groups"]
    assert [(group["label"], group["fleet"]["failures"]) for group in groups] == [("north", 6), ("south", 3)]


def test_the_report_and_the_table_state_the_finding(tmp_path):
    result = lifetest.repairs(systems=SYSTEMS, horizons=[365], unit="days")
    result.save_report(tmp_path / "pumps.html")
    report = (tmp_path / "pumps.html").read_text()
    assert "Reliability is getting worse" in report
    assert report.count("<svg") == 4
    table = result.to_frame()
    assert table[table.quantity == "mcf"].value.iloc[0] == 1 / 4


def test_where_may_pick_among_the_events_and_costs_may_have_a_sign():
    log = b'Tag,Days,Event,Cost\nA,50,Corrective,"$1,200.50"\nA,70,Preventive,$20\nA,100,End,\nB,130,End,\n'
    [step] = analysed(log, where="Event=Corrective", model="constant")["mcf"]
    assert (step["value"], step["cost"]["value"]) == (1 / 2, 1200.5 / 2)


def reply_to(heading, rows, **options):
    return lifetest.repairs(io.BytesIO(text(heading, rows)), **options).to_dict()


def orders_marked(heading, corrective, preventive):
    rows = [(pump, day(pump, 0), day(pump, age), corrective) for pump, (ages, _) in PUMPS.items() for age in ages]
    rows += [(pump, day(pump, 0), day(pump, 365), preventive) for pump in PUMPS]
    return reply_to(f"Asset,Installed,Date,{heading}", rows, as_of=str(AS_OF))


@pytest.mark.parametrize("marks", [("Kind", "PM01", "PM02"), ("PM/CM", "K", "V"), ("Planned", "Never", "Yearly")])
def test_codes_of_planned_work_are_asked_about(marks):
    with pytest.raises(lifetest.Error, match="planned work"):
        orders_marked(*marks)


@pytest.mark.parametrize("heading", ["Description", "Short text"])
@pytest.mark.parametrize(("remark", "warns"), [("6 monthly PM", True), ("Tripped at 3 pm", False)])
def test_planned_work_is_noticed_anywhere_in_a_remark(heading, remark, warns):
    reply = orders_marked(heading, "Seal leak", remark)
    assert ("planned_work" in [warning["code"] for warning in reply["warnings"]]) == warns


def test_the_hours_of_each_week_are_not_taken_for_ages():
    weeks = [(1, 100, 9), (2, 120, 6), (3, 150, 2)]
    with pytest.raises(lifetest.Error, match="time run in each period"):
        reply_to("Week,Test hours,Failures", weeks, returns="interval")
    reply = reply_to("Week,Test hours,Failures", weeks, returns="interval", times="between")
    expected = reply_to("From,To,Failures", [(0, 100, 9), (100, 220, 6), (220, 370, 2)])
    assert reply["log_likelihood"] == pytest.approx(expected["log_likelihood"])


def test_a_list_of_lives_is_pointed_out():
    reply = reply_to("Serial,Hours", [(f"S{at}", 130 * at) for at in range(1, 7)], end_time=900)
    assert "single_failures" in [warning["code"] for warning in reply["warnings"]]


def test_dates_that_became_numbers_are_asked_about_and_can_be_named():
    def serial(pump, age):
        return (AS_OF - date(1899, 12, 30)).days - PUMPS[pump][1] + age

    rows = [(pump, serial(pump, 0), serial(pump, age)) for pump, (ages, _) in PUMPS.items() for age in ages]
    content = text("Asset,Installed,Reported", rows)
    options = {"as_of": str(AS_OF), "interval": "none"}
    for name, column in (("start_column", "Installed"), ("date_column", "Reported")):
        with pytest.raises(lifetest.Error, match=f'"{column}" may hold dates.*{name}'):
            lifetest.repairs(io.BytesIO(content), **options)
        options[name] = column
    expected = lifetest.repairs(systems=SYSTEMS[:3], interval="none").to_dict()["log_likelihood"]
    assert lifetest.repairs(io.BytesIO(content), **options).to_dict()["log_likelihood"] == pytest.approx(expected)


def test_a_slip_in_one_date_of_installation_does_not_hide_them_all():
    rows = [(pump, day(pump, age == 980), day(pump, age)) for pump, (ages, _) in PUMPS.items() for age in ages]
    with pytest.raises(lifetest.Error, match=r'"Installed".*differs from another row'):
        lifetest.repairs(io.BytesIO(text("Asset,Installed,Reported", rows)), as_of=str(AS_OF), since="2020-01-01")
