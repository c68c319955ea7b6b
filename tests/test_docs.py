"""The manual's examples run as they are printed, and its links lead somewhere."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.servers import LIFETEST

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMAND = re.compile(
    r"^(?:curl |(?:python3 scripts/run.py )?lifetest (?!serve|api|worker))(?:'[^']*'|\\\n|[^'\n])*", re.MULTILINE
)
PLACEHOLDER = re.compile(r"\b(ID|KEY1|FILE)\b")


def examples():
    for page in PAGES:
        blocks = "\n".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
        for number, command in enumerate(COMMAND.findall(blocks)):
            if not PLACEHOLDER.search(command):
                yield pytest.param(command, id=f"{page.stem}-{number}")


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("bash")), reason="the examples need curl and bash")
@pytest.mark.parametrize("command", list(examples()))
def test_example_runs(command, service, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    command = re.sub(r"(http://)?(localhost|127\.0\.0\.1):8000", service.url, command)
    command = re.sub("^(python3 scripts/run.py )?lifetest", LIFETEST, command)
    command = re.sub("^curl", "curl --fail-with-body --silent --noproxy 127.0.0.1", command)
    run = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout or len(list(tmp_path.iterdir())) > 1


@pytest.mark.parametrize("page", ["estimates.md", "regressions.md"])
def test_the_printed_fit_is_what_the_command_prints(page):
    command, printed = re.search(
        r"```console\n\$ lifetest (.*?)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL
    ).groups()
    assert subprocess.check_output([LIFETEST, *command.split()], cwd=ROOT, encoding="utf-8") == printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
