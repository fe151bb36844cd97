"""The manual's commands and programs run as printed, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import stowroute
from stowroute.cli.arguments import parser
from tests.builders import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEED_A_SERVER = ("--map", "--osrm", "--scheduler", "serve")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.long(quick=1)
def test_commands_and_programs_run(page, command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8").replace("\\\n", " ")
    for line in re.findall(r"(?m)^(?:scripts/run|stowroute) (.*)", text):
        words = shlex.split(re.sub(r"--time-limit \d+", "--time-limit 1", line.split(" > ")[0]), comments=True)
        assert parser().parse_args(words).command == words[0]
        assert set(words) & set(NEED_A_SERVER) or command(*words)[0] == 0, line
    if programs := re.findall(r"(?s)```python\n(.*?)```", text):
        (tmp_path / "program.py").write_text("\n".join(programs), "utf-8")
        assert subprocess.run([sys.executable, "program.py"]).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], anchor


def test_the_reference_has_every_command_flag_and_name():
    reference = (ROOT / "docs/usage.md").read_text("utf-8")
    commands = parser()._subparsers._group_actions[0].choices
    flags = {flag for own in commands.values() for flag in re.findall(r"--[\w-]+", own.format_help())}
    assert [name for name in {*commands, *flags, *stowroute.__all__} - {"--help"} if name not in reference] == []
