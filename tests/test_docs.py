"""The manual's examples run as they are printed and give the results that it shows, and its links lead somewhere.

`tests/support/manual.py` says which figures count as an example's results.
"""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.manual import PAGES, Replies, examples_in, figures_in, unaccounted
from tests.support.reports import Page
from tests.support.servers import ROOT

needs_curl = pytest.mark.skipif(not (shutil.which("curl") and shutil.which("bash")), reason="needs curl and bash")


def name_of(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


def examples():
    for page in PAGES:
        for example in examples_in(page.read_text("utf-8"), name_of(page)):
            runs_a_papers_study = any("examples/studies/" in command for command in example.commands)
            yield pytest.param(example, id=example.name, marks=[pytest.mark.slow] * runs_a_papers_study)


class Terminal:
    """Runs the manual's commands in the current folder, and gathers their replies."""

    def __init__(self, service, run_command):
        self.service = service
        self.run_command = run_command
        self.replies = Replies()

    def run(self, command, needs_figures):
        """What it prints."""
        self.replies.add_request(command)
        command = re.sub(r"(http://)?(localhost|127\.0\.0\.1):8000", self.service.url, command)
        files = set(Path().iterdir())
        output = (self._curl if command.startswith("curl") else self._lifetest)(command, needs_figures)
        saved = set(Path().iterdir()) - files
        assert output or saved
        for report in (path for path in saved if path.suffix == ".html"):
            page = Page(report.read_bytes())
            assert "could not be drawn" not in page.text
            self.replies.add_text(" ".join(text for tag in ("p", "td") for text in page.texts(tag)))
        return output

    def _lifetest(self, command, needs_figures):
        words = shlex.shlex(command.replace("\\\n", ""), posix=True, punctuation_chars=True)
        words.whitespace_split = True
        _, *arguments = words
        if ">" in arguments:
            arguments = arguments[: arguments.index(">")]
        status, output, errors = self.run_command(*arguments)
        assert status == 0, errors
        self.replies.add_text(output)
        if needs_figures:
            self.replies.add_json(json.loads(self.run_command(*arguments, "--json")[1]))
        return output

    def _curl(self, command, needs_figures):
        command = command.replace("curl", "curl --fail-with-body --silent --noproxy 127.0.0.1", 1)
        run = subprocess.run(["bash", "-c", command], capture_output=True, encoding="utf-8")
        assert run.returncode == 0, run.stdout + run.stderr
        body = run.stdout.partition("\n\n")[2] if run.stdout.startswith("HTTP/") else run.stdout
        if not body.startswith("{"):
            self.replies.add_text(body)
            return body
        reply = json.loads(body)
        if "status" in reply and needs_figures:
            reply = self.service.finished(reply["id"])["result"]
        elif "status" in reply:
            self.service.client.delete(f"/v1/jobs/{reply['id']}")  # or it would run on behind the other tests
        self.replies.add_json(reply)
        return body


@pytest.fixture
def terminal(service, run_command, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return Terminal(service, run_command)


@needs_curl
@pytest.mark.parametrize("example", list(examples()))
def test_an_example_gives_the_results_that_its_page_shows(example, terminal):
    needs_figures = bool(example.figures_to_check)
    outputs = [terminal.run(command, needs_figures) for command in example.commands + example.other_commands]
    if example.printed:
        assert outputs[0] == example.printed
    assert unaccounted(example, terminal.replies) == [], "Correct these figures, or see tests/support/manual.py."


def test_the_readmes_python_gives_the_figures_in_its_comment(monkeypatch):
    monkeypatch.chdir(ROOT)
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    names, replies = {}, Replies()
    exec(code, names)
    replies.add_json({name: value for name, value in names.items() if isinstance(value, float)})
    figures = figures_in(" ".join(re.findall("# (.*)", code)))
    assert figures
    assert [figure for figure in figures if figure not in replies] == []


@pytest.mark.parametrize(
    ("results", "wrong"),
    [
        ("B10 is 1,230 (95%: 450 to 2,500), and R(t) is 88.3%.", []),
        ("B10 is 1,240, and R(t) is 0.884.", ["1,240", "0.884"]),
        ("| B10 | bounds |\n| --- | --- |\n| 1,230 | 450 to 1,230 |", ["450 to 1,230"]),
        ("It saves 7%. <!-- not in the reply: 7%, 19 -->", ["19"]),
        ("| field | default |\n| --- | --- |\n| `resamples` | 499 |\n| `scheme` | none |", []),
    ],
)
def test_a_stale_figure_is_found(results, wrong):
    [example] = examples_in(f"```sh\nlifetest fit pumps.csv\n```\n\n{results}\n\n## Limits\n\nAt most 77.\n", "page")
    replies = Replies()
    replies.add_json({"confidence": 0.95, "b10": {"value": 1234.5, "lower": 451.2, "upper": 2498}, "r": [0.8831]})
    assert unaccounted(example, replies) == wrong


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
