import csv
import io

import pytest

from service.views.csv_writer import csv_bytes

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "＝1", "\u200b=1", "\tx"]
CONVERTED = ["007", "1E5", "3-4", "1/2", "MAR1", "1 September", "10:30 PM", "5%", "$5", "(3)", "true", "#N/A", "1,5"]
PLAIN = ["north", "B10", "amle1", "May", "Lot 7", "E5", "80 C", "Größe 東京", 'a "b", c\nd']


def written(cell, keep_text):
    text = csv_bytes((["label"], [[cell]]), keep_text=keep_text).decode("utf-8")
    assert text.startswith("\ufefflabel\r\n")
    return list(csv.reader(io.StringIO(text)))[1][0]


@pytest.mark.parametrize("cell", FORMULAS + CONVERTED + PLAIN)
def test_text_stays_text(cell):
    assert written(cell, keep_text=True) == "'" * (cell not in PLAIN) + cell
    assert written(cell, keep_text=False) == "'" * (cell in FORMULAS) + cell


def test_a_number_stays_a_number_with_every_digit():
    assert float(written(-1 / 3, keep_text=True)) == -1 / 3
