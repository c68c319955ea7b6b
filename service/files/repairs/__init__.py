"""Logs of repairs: a row for each event, times between failures, work orders with dates, or counts by period."""
