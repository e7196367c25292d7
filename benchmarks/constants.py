"""``python -m benchmarks.constants``: rewrite the manual's tables of constants from the code.

A page asks for a table with ``<!-- constants: some.module other.module -->`` and
``<!-- /constants -->``. The comment above a constant gives its meaning and origin, so each
statement needs its own. One that holds no number is derived from others, and is left out.
"""

import ast
import dataclasses
import inspect
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from itertools import takewhile
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any, get_type_hints

import numpy as np

from benchmarks import ROOT
from estimation.bank import parameters

_SECTION = re.compile(
    r"(^<!-- constants: ([\w.\s]+?) -->\n).*?(?=^<!-- /constants -->)", re.S | re.M
)
# A longer array is shown as the expression that makes it.
_MOST_NUMBERS = 16


def refreshed(text: str) -> str:
    """A page's text, with each of its tables as the code now stands."""
    return _SECTION.sub(lambda found: f"{found[1]}{table(found[2].split())}\n", text)


def stale_pages() -> dict[Path, str]:
    """The pages whose tables differ from the code, each with the text that it should have."""
    texts = {page: page.read_text("utf-8") for page in sorted(ROOT.glob("docs/**/*.md"))}
    return {page: new for page, old in texts.items() if (new := refreshed(old)) != old}


def table(modules: list[str]) -> str:
    rows = [("Constant", "Value", "Meaning and origin"), ("---",) * 3]
    for name in modules:
        if len(modules) > 1:
            rows.append((f"**`{name}`**", "", ""))
        rows += constants(import_module(name))
    lines = (" | ".join(cell.replace("|", r"\|") for cell in row) for row in rows)
    return "\n".join(f"| {line} |" for line in lines)


def constants(module: ModuleType) -> Iterator[tuple[str, str, str]]:
    """The name, value and meaning of each numeric constant, or of each entry if it is a mapping."""
    if module is parameters:
        yield from _fitted()
        return
    source = inspect.getsource(module)
    lines = source.splitlines()
    for statement in ast.parse(source).body:
        comment = _comment(lines[: statement.lineno - 1])
        for name, expression in _assigned(statement):
            for label, shown in _entries(name, getattr(module, name), expression):
                yield f"`{label}`", shown, comment
                comment = comment and "As above"


def _fitted() -> Iterator[tuple[str, str, str]]:
    """The bank model's, whose meanings are in their annotations."""
    for name, hint in get_type_hints(parameters.Parameters, include_extras=True).items():
        value = getattr(parameters.Parameters.fitted(), name).tolist()
        yield f"`{name}`", _shown(value), hint.__metadata__[0].replace("$", r"\$")


def _comment(above: list[str]) -> str:
    block = list(takewhile(lambda line: line.startswith("#"), reversed(above)))[::-1]
    words = " ".join(line[1:].strip() for line in block if not line.startswith("# fmt:"))
    return words.replace("``", "`").replace("$", r"\$")


def _assigned(statement: ast.stmt) -> Iterator[tuple[str, str]]:
    """The upper-case names that a statement gives numbers to, each with the expression."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign) or statement.value is None:
        return
    expression = ast.unparse(statement.value)
    literals = (node.value for node in ast.walk(statement.value) if isinstance(node, ast.Constant))
    # Names for positions, as in ``_FIRST, _SECOND = range(2)``, are no part of a model.
    if any(map(_is_number, literals)) and not expression.startswith("range("):
        target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
        for node in ast.walk(target):
            if isinstance(node, ast.Name) and node.id.isupper():
                yield node.id, expression


def _entries(name: str, value: Any, expression: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, np.ndarray) and value.size > _MOST_NUMBERS:
        yield name, f"`{expression}`"
    elif isinstance(value, Mapping):
        yield from ((f"{name}[{key}]", text) for key in value if (text := _shown(value[key])))
    elif text := _shown(value):
        yield name, text


def _shown(value: Any, nested: bool = False) -> str:
    """The numbers in a value, to four significant figures; empty if it has none."""
    if _is_number(value):
        return f"{value:.0f}" if abs(value) >= 1_000 else f"{value:.4g}"
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        parts = [f"{key} {text}" for key in value if (text := _shown(value[key], True))]
    elif isinstance(value, tuple | list | np.ndarray):
        parts = [text for part in value if (text := _shown(part, True))]
    else:
        return ""
    return f"({', '.join(parts)})" if nested and parts else ", ".join(parts)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


if __name__ == "__main__":
    for page, text in stale_pages().items():
        page.write_text(text, encoding="utf-8")
        print(f"Rewrote {page.relative_to(ROOT)}")
