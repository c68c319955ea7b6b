"""Shorthands that sit at the edge of what can be read."""

import pytest
from pydantic import TypeAdapter, ValidationError

from estimators.lifedata.schemes.shorthand import Ranks, Removals, spell_ranks


def test_a_thousands_comma_is_not_taken_for_two_removals():
    with pytest.raises(ValidationError, match="cannot read '000'"):
        TypeAdapter(Removals).validate_python("2*0, 1,000")


def test_a_range_of_ranks_may_have_spaces_around_its_hyphen():
    assert spell_ranks(TypeAdapter(Ranks).validate_python("2 - 4, 7")).tolist() == [2, 3, 4, 7]
