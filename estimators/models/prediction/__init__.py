"""Prediction bounds on how many units of a fleet will fail, from any fitted model.

Two things are uncertain: the count that the fleet should expect, and how far chance moves the count from that.
`bounds.py` bounds the first at every level of confidence, which gives its confidence distribution. `count.py`
averages the second over that distribution (Shen, Liu and Xie, 2018). Neither needs simulation.

`chances.py` counts the first failure of each unit, and `renewals.py` those of its replacements too.
"""
