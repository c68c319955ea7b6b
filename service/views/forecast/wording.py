"""The phrases of a forecast, which `rows` holds."""

from service.views.forecast.rows import count_phrase, fleet_phrase, model_phrase, span_phrase

__all__ = ["count_phrase", "fleet_phrase", "model_phrase", "span_phrase"]
