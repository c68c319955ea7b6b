"""The phrases of a demonstration test, which `rows` holds."""

from service.views.demonstration.rows import plan_phrase, target_phrase

__all__ = ["plan_phrase", "target_phrase"]
