"""Durable jobs: their records in Redis, and the Celery worker that runs them."""
