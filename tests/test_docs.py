"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

from dashboard.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def examples(name, language):
    text = PAGES[name].read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)


def commands(name):
    lines = (line for block in examples(name, "console") for line in block.splitlines())
    return [shlex.split(line, comments=True)[2:] for line in lines if line.startswith("$ ")]


@pytest.mark.parametrize("name", [n for n in PAGES if examples(n, "python") or commands(n)])
def test_a_pages_examples_run_in_order(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in examples(name, "python"):
        exec(compile(code, name, "exec"), names)
    for arguments in commands(name):
        assert main(arguments) == 0, capsys.readouterr().err


@pytest.mark.parametrize("name", PAGES)
def test_links_within_the_manual_lead_to_a_file_and_a_heading(name):
    page = PAGES[name]
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.+)$", path.read_text("utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
