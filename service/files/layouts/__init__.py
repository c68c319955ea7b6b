"""Stage 5: each way of laying out life data, turned into the same four arrays.

A layout is one module with a `LAYOUT`, and a place in `choosing.py`.
"""
