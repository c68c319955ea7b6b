"""A prior on the page."""

from playwright.sync_api import expect

from tests.support.page import control, enter, expect_figure, paste, report, sheet, unfold


def test_a_range_for_the_shape_gives_credible_bounds(home):
    """Two failures at one time have no MLE. With the shape near 1, the median scale is the total time over 1.678."""
    paste(home, sheet(["Hours", "Status"], [839, "F"], [839, "F"]))
    unfold(home, "Prior knowledge")
    enter(home, "Shape from", "0.999")
    enter(home, "Shape to", "1.001")
    expect(report(home)).to_contain_text("95% credible")
    expect_figure(home, "Scale η", 1000)
    control(home, "Shape: probability of that range (%)").fill("90")
    expect(report(home)).to_contain_text("90% probable")
