"""How were the numbers made? The manual's page on methods, cut into its sections."""

import re
from pathlib import Path

_LINK_WITHIN_MANUAL = re.compile(r"\[([^\]]+)\]\((?!https?://)[^)]*\)")


def whole_manual(index: Path) -> str:
    """The index page's introduction, and each chapter that it lists as a section."""
    introduction, _, contents = index.read_text(encoding="utf-8").partition("## Chapters")
    chapters = (index.parent / link for link in re.findall(r"\]\((\S+\.md)\)", contents))
    text = "\n".join(chapter.read_text(encoding="utf-8") for chapter in chapters)
    return introduction + re.sub(r"^(?=#+ )", "#", text, flags=re.MULTILINE)


def sections(manual: str) -> tuple[str, dict[str, str]]:
    """The introduction, and each section's Markdown by its title."""
    # The manual's other pages are not served, so links to them become plain words.
    text = _LINK_WITHIN_MANUAL.sub(r"\1", manual.partition("\n")[2])
    introduction, *parts = re.split(r"^## (.+)$", text, flags=re.MULTILINE)
    return introduction, dict(zip(parts[::2], parts[1::2], strict=True))
