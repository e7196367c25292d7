"""A class's name means one thing, and no module needs itself."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("dashboard", "fdic_client", "estimation", "benchmarks")
# A released function that now only calls its replacement, which it imports when called.
FORWARDS = {"estimation.states": {"estimation.vocabulary"}}


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for name in re.findall(r"^class (\w+)", path.read_text("utf-8"), re.MULTILINE):
            homes[name].append(path.relative_to(ROOT).as_posix())
    assert "Portfolio" in homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_imports_form_no_circle():
    graph = grimp.build_graph(*PACKAGES, exclude_type_checking_imports=True, cache_dir=None)
    needs = {
        module: graph.find_modules_directly_imported_by(module) - FORWARDS.get(module, set())
        for module in graph.modules
    }
    # A circle raises an error that lists its modules.
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("estimation.entropy.convex") < order.index("estimation.entropy.problem")
