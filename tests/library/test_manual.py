"""The examples of docs/python.md run as one session, and print what the page says that they do."""

import doctest
import re

import pytest

from tests.support.servers import ROOT


@pytest.mark.filterwarnings("ignore::lifetest.DataWarning")
def test_the_examples_print_what_the_page_shows(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / "python.md"
    session = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    session = re.sub(r"\n(?=\n(?!>>>))", "\n<BLANKLINE>", session)
    examples = doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert tried > 20
    assert not failed
