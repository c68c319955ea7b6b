"""The distributions on offer, described for a client."""

from functools import cache
from typing import Literal

from estimators.analyses.replies import Reply
from estimators.families import FAMILIES
from estimators.families.family import Family
from estimators.families.half_logistic import HALF_LOGISTIC
from estimators.fitting.amle import PUBLISHED, RULES, rules_for
from estimators.fitting.model import Model


class ParameterEntry(Reply):
    name: str
    domain: Literal["real", "positive", "fraction"]
    threshold: bool
    """A threshold is held at 0 unless it is named in `known` or `estimate`."""


class DistributionEntry(Reply):
    name: str
    cdf: str
    """With z = (t − location) / scale."""
    parameters: list[ParameterEntry]
    methods: list[str]
    """An AMLE needs a scheme, and a location-scale model: one whose `amle_needs_known` are held."""
    amle_needs_known: list[str]


class Catalogue(Reply):
    distributions: list[DistributionEntry]


@cache
def catalogue() -> Catalogue:
    return Catalogue(distributions=[_entry(family) for family in FAMILIES.values()])


def _entry(family: Family) -> DistributionEntry:
    shapes = [parameter.name for parameter in family.parameters if parameter.role == "shape"]
    amles = list(rules_for(Model.of(family.name, dict.fromkeys(shapes, 1.0))))
    published = [name + PUBLISHED for name in RULES if family is HALF_LOGISTIC]
    return DistributionEntry(
        name=family.name,
        cdf=family.cdf,
        parameters=[ParameterEntry(name=p.name, domain=p.domain, threshold=p.is_threshold) for p in family.parameters],
        methods=["mle", *amles, *published],
        amle_needs_known=shapes,
    )
