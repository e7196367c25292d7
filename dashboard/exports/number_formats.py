"""The spreadsheet's number format that shows a column as the page does."""

import math
import re
from collections.abc import Sequence

from dashboard import formats

_KNOWN: dict[formats.Format, str] = {
    formats.percent: "0.000%",
    formats.rate: "0.00%",
    formats.two_places: "0.00%",
    formats.chance: "0%",
    formats.whole_percent: "0%",
    formats.points: "+0.00%;-0.00%;0.00%",
    formats.ratio: "0.00",
    formats.percentile: "0",
    formats.money: "#,##0.0",
    formats.count: "#,##0",
    formats.p_value: "0.000",
    str: "0",
}
_FIGURE = re.compile(r"-?\d[\d,]*(?:\.(\d+))?")
_SAMPLE, _MOST_DECIMALS = 200, 6


def number_format(values: Sequence[float], show: formats.Format) -> str:
    """Any other format is read off what it prints: its decimals, and whether it is a percentage."""
    if show in _KNOWN:
        return _KNOWN[show]
    sample = [value for value in values if value][:_SAMPLE]
    percentages, decimals = 0, []
    for value in sample:
        text = show(value)
        found = _FIGURE.search(text)
        shown = abs(float(found[0].replace(",", ""))) if found else math.nan
        is_percent = "%" in text or (
            shown > 0 and math.isclose(shown, 100 * abs(value), rel_tol=0.5)
        )
        percentages += is_percent
        # A text such as "$1.2 billion" or "3.1e-07" does not say how many decimals the value needs.
        if not is_percent and not math.isclose(shown, abs(value), rel_tol=0.05, abs_tol=0.051):
            decimals.append(2 - math.floor(math.log10(abs(value))))
        elif found:
            decimals.append(len(found[1] or ""))
    places = min(max([0, *decimals]), _MOST_DECIMALS)
    fraction = f".{'0' * places}" * bool(places)
    return f"0{fraction}%" if percentages > len(sample) / 2 else f"#,##0{fraction}"
