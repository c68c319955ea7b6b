"""The manual's examples, and the figures that their pages give as results.

An example is a `sh` or `console` block of `curl` and `lifetest` commands. A `console` block must show just what its
command prints. The example's results are the text below it, as far as the next heading or code block, and for a page's
first example also the section "Reading the answer". Lists are passed over, and so is a table that has a row with no
figure. Every other figure there must be in the example's reply or request, to the digits shown. A range, as in
"1.2 to 3.8", must be the two bounds of one quantity.

Two comments among the results, which a reader does not see, account for other figures:

    <!-- also: lifetest fit examples/files/pumps.csv --distribution lognormal -->   its reply counts too
    <!-- not in the reply: 19, 71% -->                                              these are not checked
"""

import re
from dataclasses import dataclass, field

from tests.support.reports import Printed
from tests.support.servers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

_EXAMPLE = re.compile(r"^```(sh|console)\n(.*?)^```\n(.*?)(?=^```|^#|\Z)", re.MULTILINE | re.DOTALL)
_READING = re.compile(r"^## Reading the answer\n(.*?)(?=^```|^#|\Z)", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(
    r"^(?:\$ )?(?:python3 scripts/run.py )?((?:curl |lifetest (?!serve|api|worker))(?:'[^']*'|\\\n|[^'\n])*)\n?",
    re.MULTILINE,
)
_PLACEHOLDER = re.compile(r"\b(ID|KEY1|FILE)\b")
_NUMBER = r"(?<![\w.])[-−]?\d+(?:,\d{3})*(?:\.\d+)?%?(?!\.?\w)"
_NOT_FIGURES = re.compile(r"<!--.*?-->|`[^`]*`|\]\([^)]*\)", re.DOTALL)


@dataclass(frozen=True)
class Example:
    name: str
    commands: list[str]
    printed: str
    """What a `console` block shows after its command."""
    results: str

    @property
    def other_commands(self):
        return re.findall(r"<!-- also: (.*?)\s*-->", self.results, re.DOTALL)

    @property
    def excused(self):
        return re.findall(_NUMBER, " ".join(re.findall(r"<!-- not in the reply: (.*?)-->", self.results, re.DOTALL)))

    @property
    def figures(self):
        return figures_in(self.results)

    @property
    def figures_to_check(self):
        return [figure for figure in self.figures if not set(figure) <= set(self.excused)]


def examples_in(text, name):
    for number, (kind, block, below) in enumerate(_EXAMPLE.findall(text)):
        commands = [command for command in _COMMAND.findall(block) if not _PLACEHOLDER.search(command)]
        printed = _COMMAND.sub("", block) if kind == "console" else ""
        sections = [below, *_READING.findall(text)] if number == 0 else [below]
        paragraphs = [paragraph for section in sections for paragraph in section.strip().split("\n\n")]
        results = "\n\n".join(filter(_may_be_results, paragraphs))
        if commands:
            yield Example(f"{name}-{number}", commands, printed, results)


def _may_be_results(paragraph):
    if paragraph.startswith("|"):
        return all(figures_in(row) for row in paragraph.splitlines()[2:] if row.startswith("|"))
    return not re.match(r"(-|\d+\.) ", paragraph)


def figures_in(text):
    """Each figure as a tuple: of one number, or of the two ends of a range."""
    found = re.findall(rf"({_NUMBER})(?:\s+to\s+({_NUMBER}))?", _NOT_FIGURES.sub(" ", text))
    return [tuple(filter(None, ends)) for ends in found]


@dataclass
class Replies:
    """The figures in some requests and their replies."""

    exact: set[tuple[float, ...]] = field(default_factory=set)
    texts: set[tuple[str, ...]] = field(default_factory=set)

    def add_text(self, text):
        self.texts |= {ends for figure in figures_in(text) for ends in (figure, figure[:1], figure[-1:])}

    def add_request(self, command):
        self.exact |= {(float(number),) for number in re.findall(r"\d+(?:\.\d+)?", command)}

    def add_json(self, value):
        match value:
            case {"lower": int() | float() as lower, "upper": int() | float() as upper}:
                self.exact.add((lower, upper))
        match value:
            case dict():
                self.add_json(list(value.values()))
            case list():
                for each in value:
                    self.add_json(each)
            case str():
                self.add_text(value)
            case int() | float():
                self.exact.add((value,))

    def __contains__(self, figure):
        ends = [Printed(end.replace("−", "-")) for end in figure]
        candidates = (numbers for numbers in self.exact if len(numbers) == len(ends))
        return figure in self.texts or any(_are_rounded(ends, numbers) for numbers in candidates)


def _are_rounded(ends, numbers):
    """To the nearest; or for bounds outward, as a report has them."""
    is_outward = len(ends) == 2 and ends == [*numbers] and ends[0].value <= numbers[0] and numbers[1] <= ends[1].value
    return is_outward or all(map(Printed.rounds, ends, numbers))


def unaccounted(example, replies):
    """The figures that are not in the replies, and those that a comment excuses but the results do not hold."""
    shown = {end for figure in example.figures for end in figure}
    missing = [" to ".join(figure) for figure in example.figures_to_check if figure not in replies]
    return missing + [number for number in example.excused if number not in shown]
