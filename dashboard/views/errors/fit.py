"""How closely each estimator follows the history that it was fitted to."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Heading, Table
from dashboard.results import fitted, open_book, working_on
from dashboard.views.wording import RATE_LABELS
from estimation import METHODS, RollwatchError

_MEASURES = ("ME", "MSE", "MAE", "MAPE")


def fit_errors(analysis: Analysis) -> Iterator[Block]:
    book = open_book(analysis)
    yield Heading("How well does each estimator fit the past?")
    errors, cautions = {}, []
    for number, (name, method) in enumerate(METHODS.items(), start=1):
        label = f"Fitting: {method.label} ({number} of {len(METHODS)})"
        yield working_on(label, book, name, draws=False)
        try:
            estimate = fitted(analysis, name)
            errors[method.label] = estimate.fit_errors()
            if not estimate.converged:
                cautions.append(f"{method.label} did not converge, so its figures are rough.")
        except RollwatchError as error:
            cautions.append(f"{method.label} is left out. {error}")
    if errors:
        yield Table(
            f"Errors one {book.period_name} ahead, within the sample",
            _side_by_side(errors),
            _to_four_places,
            caption="An error is the reported share of loans less the predicted one, in percentage "
            "points. ME is its mean, MSE its mean square and MAE its mean size; MAPE is its mean "
            "size as a percentage of the reported share. A close fit need not forecast well.",
        )
    yield from map(Caution, cautions)


def _side_by_side(errors: dict[str, pd.DataFrame]) -> pd.DataFrame:
    in_points = pd.Series([100, 100**2, 100, 100], _MEASURES)
    table = pd.DataFrame({label: (table * in_points).stack() for label, table in errors.items()})
    return table.rename(index=RATE_LABELS).rename_axis(["State", "Measure"])


def _to_four_places(error: float) -> str:
    return f"{round(error, 4) + 0.0:.4f}" if abs(error) < 1 else formats.number(error)
