"""What every analysis means by a result that lies far outside its data."""

FAR = 2  # times the length of the test
RARE = 0.1  # of the fraction that one unit stands for
RESTS_ON_THE_MODEL = "There the result depends on the choice of distribution, and no bounds allow for a wrong choice."


def far_age(last: float, start: float = 0) -> float:
    """The age past which a fit to data that run from `start` to `last` is far outside them."""
    return start + FAR * (last - start)
