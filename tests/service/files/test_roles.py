"""Rules propose roles, and one place decides them, for lives or for any other kind of data."""

import pytest

from estimators.errors import AmbiguousFile
from estimators.limits import DEFAULT_LIMITS
from service.files.cells.dates import DAY
from service.files.evidence.lives import decide_roles_of_lives
from service.files.evidence.roles import UNUSED, Roles, proposes
from service.files.options import FileOptions
from service.files.reader import read_table
from service.files.report import Cautions
from service.files.values.amounts import values_of
from service.files.values.dates import Calendar
from tests.support.files import read

WORK_ORDERS = "Pump;Done;Cost\n1.1;2024-01-01;10,5\n1.2;2024-01-03;7\n1.1;2024-01-11;2,25\n"


class LogOptions(FileOptions):
    id_column: str | None = None
    date_column: str | None = None
    value_column: str | None = None


@proposes("date", "it holds dates")
def dated(roles):
    return [column for column in roles.free if column.is_dated]


@proposes("value", "it holds numbers")
def numeric(roles):
    return [column for column in roles.free if column.is_numeric]


def roles_of(text, options):
    cautions = Cautions()
    return Roles(read_table(text.encode(), options, DEFAULT_LIMITS, cautions), options, cautions)


def test_another_kind_of_data_asks_for_its_own_roles():
    roles = roles_of(WORK_ORDERS, LogOptions(id_column="Pump"))
    roles.decide(dated, numeric)
    seconds = Calendar([roles["date"]], None, roles.cautions).seconds(roles["date"])
    assert roles["id"].levels.which.tolist() == [0, 1, 0]
    assert ((seconds - seconds[0]) / DAY).tolist() == [0, 2, 10]
    assert values_of(roles, label_roles=["id"]).numbers(roles["value"]).tolist() == [10.5, 7, 2.25]
    assert not roles.cautions


def test_rivals_for_a_role_are_asked_about():
    with pytest.raises(AmbiguousFile, match="Name it with value_column") as refusal:
        roles_of(WORK_ORDERS, LogOptions()).decide(numeric)
    assert refusal.value.remedies[0][:2] == ("value_column", ["Pump", "Cost"])


def test_each_decision_keeps_its_rule_and_its_reason():
    text = "Hours,Result,Cumulative failures,Rig\n310,Failed,1,A\n520,Failed,2,B\n900,Running,2,C\n"
    roles = roles_of(text, FileOptions(ignore_column=["Rig"]))
    decide_roles_of_lives(roles, needed=None)
    assert [(each.column.name, each.role, each.rule.__name__) for each in roles.decisions] == [
        ("Rig", UNUSED, "stated_by_options"),
        ("Result", "status", "words_under_heading"),
        ("Cumulative failures", UNUSED, "running_totals"),
        ("Hours", "time", "time_by_heading"),
    ]
    assert roles.decisions[2].reason == "it adds up what another column says"


def test_no_rule_displaces_a_column_that_an_option_names():
    text = "Start,Stop,Status,Seen from\n0,310,F,50\n0,520,F,60\n0,900,S,70\n"
    assert read(text, entry_column="Seen from").observations.entry.tolist() == [50, 60, 70]


def test_a_warning_carries_the_option_and_the_route_that_it_names():
    (warning,) = read("Hours,Status,Supplier\n310,F,north\n520,F,east\n640,F,north\n900,S,east\n").warnings
    assert [mention.option or mention.route for mention in warning.mentions] == ["group_column", "/v1/groups"]
