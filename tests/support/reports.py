"""A report, read back as a browser would read it."""

from decimal import Decimal
from html.parser import HTMLParser

from estimators.limits import DEFAULT_LIMITS
from service.analyses.registry import ANALYSES
from service.analyses.work import reply_to_json


class Printed:
    """A printed number, which equals any within one of its last digit. The zeros that end 1,200 are not digits."""

    def __init__(self, text):
        self.text = text
        digits = Decimal(text.replace(",", "").removesuffix("%"))
        place = digits.as_tuple().exponent
        if "." not in text:
            place = min(digits.normalize().as_tuple().exponent, digits.adjusted() - 1)
        scale = 0.01 if text.endswith("%") else 1
        self.value, self.step = scale * float(digits), scale * 10.0**place

    def __eq__(self, number):
        return abs(number - self.value) < self.step

    __hash__ = None

    def rounds(self, number):
        """Whether it is the nearest to the number, with its digits."""
        return abs(number - self.value) <= self.step * (0.5 + 1e-9)

    def __repr__(self):
        return self.text


def printed(texts):
    return [*map(Printed, texts)]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html = html.decode()
        self.elements, self.rows = [], []
        """Each (tag, attributes); and the texts of the cells of every table's rows."""
        self._pieces, self._starts, self._texts = [], {}, []
        self.feed(self.html)
        [self.text] = self.texts("article")

    def texts(self, wanted):
        return [text for tag, text in self._texts if tag == wanted]

    def row(self, label):
        return next(row[1:] for row in self.rows if row[0] == label)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        self._starts[tag] = len(self._pieces)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self._pieces.append(data)

    def handle_endtag(self, tag):
        text = " ".join("".join(self._pieces[self._starts[tag] :]).split())
        self._texts.append((tag, text))
        if tag in ("th", "td"):
            self.rows[-1].append(text)


def report_of(command, request, limits=DEFAULT_LIMITS):
    [entry] = [entry for entry in ANALYSES if entry.command == command]
    return Page(reply_to_json(entry, "html", entry.analysis.request.model_validate(request), limits))
