from benchmarks.constants import refreshed, stale_pages

MODULE = """
import numpy as np

# Assumed: a share
# of ``loans``.
SHARE, _LEAST = 0.25, 1e-6
MOST: int = 20_000

UNEXPLAINED = np.array([[1, 2], [3, 4.56789]])
# Fitted.
BY_TYPE = {"cards": (0.1, 0.2), "homes": {"cure": 0.3}, "none": None}
# A grid.
GRID = np.linspace(0, 1, 30)
DERIVED = SHARE
NAME, lower = "words", 3
_FIRST, _SECOND = range(2)
"""
TABLE = """\
| Constant | Value | Meaning and origin |
| --- | --- | --- |
| `SHARE` | 0.25 | Assumed: a share of `loans`. |
| `_LEAST` | 1e-06 | As above |
| `MOST` | 20000 |  |
| `UNEXPLAINED` | (1, 2), (3, 4.568) |  |
| `BY_TYPE[cards]` | 0.1, 0.2 | Fitted. |
| `BY_TYPE[homes]` | cure 0.3 | As above |
| `GRID` | `np.linspace(0, 1, 30)` | A grid. |
"""


def test_a_section_gets_each_numeric_constant_with_its_comment(tmp_path, monkeypatch):
    (tmp_path / "some_model.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    page = "Before\n<!-- constants: some_model -->\n{}<!-- /constants -->\nAfter\n"
    for old in ("", "| stale |\n", TABLE):
        assert refreshed(2 * page.format(old)) == 2 * page.format(TABLE)


def test_the_manuals_constants_are_those_of_the_code():
    assert not list(stale_pages()), "Run python -m benchmarks.constants"
