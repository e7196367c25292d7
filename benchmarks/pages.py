"""Running a folder of benchmarks, and writing each one's figures into a page of the docs."""

import pkgutil
import re
import sys
from pathlib import Path
from types import ModuleType


def chosen_modules(package: ModuleType, function: str) -> list[str]:
    """The package's modules that define ``function``: those on the command line, or all."""
    folder = Path(package.__path__[0])
    names = [
        module.name
        for module in pkgutil.iter_modules(package.__path__)
        if f"\ndef {function}(" in (folder / f"{module.name}.py").read_text(encoding="utf-8")
    ]
    if unknown := set(sys.argv[1:]) - set(names):
        sys.exit(f"There is no benchmark {unknown.pop()}; choose from {', '.join(names)}.")
    return sys.argv[1:] or names


def write_section(page: Path, name: str, text: str) -> None:
    """Replace what stands between ``<!-- name -->`` and ``<!-- /name -->``, or add it.

    The pages in the folder of the same name, such as ``validation/``, are looked through too, and
    so is the manual's page called ``name``.
    """
    section = f"<!-- {name} -->\n{text.strip()}\n<!-- /{name} -->"
    chapters = [*sorted(page.with_suffix("").glob("*.md")), *page.parent.glob(f"{name}.md")]
    page = next((one for one in chapters if f"<!-- {name} -->" in one.read_text("utf-8")), page)
    old = page.read_text(encoding="utf-8")
    new, found = re.subn(f"<!-- {name} -->.*?<!-- /{name} -->", lambda _: section, old, flags=re.S)
    page.write_text(new if found else f"{old}\n{section}\n", encoding="utf-8")
