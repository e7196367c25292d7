"""The command as users get it: built, installed and started far from the checkout."""

import json
import os
import subprocess
import sys

import pytest

from dashboard.site import PAGES
from tests.browser.driver import ROOT, follow_menu, refusals, serve, visit

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


def install(requirement, folder):
    """The command, and settings that put the installed copy ahead of the checkout."""
    subprocess.run([*PIP, "install", *OFFLINE, "--target", folder, requirement], check=True)
    settings = {"PYTHONPATH": str(folder)}
    where = subprocess.check_output(
        [sys.executable, "-c", "from dashboard.site import ROOT; print(ROOT)"],
        cwd=folder.parent,
        env=os.environ | settings,
        text=True,
    )
    assert where.startswith(str(folder))
    return folder / "bin" / "rollwatch", settings


def test_the_wheel_serves_every_page(page, tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT], check=True)
    command, settings = install(next(tmp_path.glob("*.whl")), tmp_path / "installed")
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    with serve(tmp_path / "home", command=[command], cwd=tmp_path, env=settings) as url:
        visit(page, f"{url}/?origins=2")
        for about in PAGES.values():
            follow_menu(page, about.title)
            assert page.get_by_test_id("stMain").locator("h1").inner_text() == about.question
            assert refusals(page) == []
    assert [link for link in requested if not link.startswith((url, "data:", "blob:"))] == []


def test_the_command_installs_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    command, settings = install(f"git+{ROOT.as_uri()}", tmp_path / "installed")
    rows = [f"{2000 + n},{900 + 7 * n},{20 + n % 3},{10 + n % 4},{1 + n % 2}" for n in range(12)]
    (tmp_path / "book.csv").write_text("\n".join(["period,good,late,bad,charge_offs", *rows]))
    printed = subprocess.check_output(
        [command, "estimate", "book.csv", "--json"], cwd=tmp_path, env=os.environ | settings
    )
    assert json.loads(printed)["states"][:3] == ["good", "late", "bad"]
