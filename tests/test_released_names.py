"""Programs written against a release still find every name that they import."""

from pathlib import Path
from pkgutil import resolve_name

import pytest

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.partition(":")[0])
def test_a_released_module_keeps_its_names(line):
    module, _, names = line.partition(": ")
    for name in names.split():
        exec(f"from {module} import {name}", {})
        assert resolve_name(f"{module}:{name}") is not None
