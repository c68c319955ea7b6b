"""A job's result as text, which `views.job_rows` holds."""

from service.views.job_rows import result_text

__all__ = ["result_text"]
