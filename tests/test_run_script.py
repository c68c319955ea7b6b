"""scripts/run.py, in a folder of its own and on a Python that has no pip."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support.servers import PATIENCE_SECONDS, ROOT


@pytest.fixture
def run(tmp_path):
    (tmp_path / "scripts").mkdir()
    script = shutil.copy(ROOT / "scripts/run.py", tmp_path / "scripts")
    python = [sys.executable, "-I", "-S"]
    return lambda *words: subprocess.run(
        [*python, script, *words], capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )


def test_without_pip_it_says_what_to_install(run):
    ended = run("lifetest", "serve")
    assert ended.returncode == 1
    assert "apt install python3-pip" in ended.stderr
    assert "Traceback" not in ended.stderr


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for uv is a shell script")
@pytest.mark.parametrize(("command", "groups"), [("lifetest", []), ("pytest", ["test"]), ("mypy", ["dev"])])
def test_a_command_gets_only_the_tools_that_it_needs(run, tmp_path, command, groups):
    uv = tmp_path / ".tools/bin/uv"
    uv.parent.mkdir(parents=True)
    uv.write_text('#!/bin/sh\necho "$@"\n')
    uv.chmod(0o755)
    words = run(command).stdout.split()
    assert "--no-default-groups" in words
    assert [words[index + 1] for index, word in enumerate(words) if word == "--group"] == groups
    assert set(groups) <= tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["dependency-groups"].keys()
