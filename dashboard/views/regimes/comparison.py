"""Two matrices side by side, and what their difference means."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Details, Subject, Table
from dashboard.charts import HeatMap
from dashboard.formats import percent
from dashboard.results import estimate_of, subject_of
from dashboard.views.evidence import evidence_sentence
from dashboard.views.macro_data import macro_subject
from dashboard.views.wording import absorbed_as, in_sentence, with_state_labels
from estimation.regimes.breaks import FTest
from estimation.regimes.split import CLEAR, Fit, Split


def analysts_fit(analysis: Analysis) -> Fit:
    return partial(estimate_of, analysis=analysis)


def subject_with_economy(analysis: Analysis) -> Subject:
    """The book, the estimator and the macro data."""
    subject = macro_subject(analysis)
    book, with_method = subject_of(analysis).title, subject_of(analysis, analysis.method).title
    return replace(subject, title=subject.title.replace(book, with_method, 1))


def p_words(test: FTest) -> str:
    return f"p = {formats.p_value(test.p_value)}"


def change_sentence(split: Split, test: FTest, first: str, second: str) -> str:
    """How the groups differ; ``first`` and ``second`` name them in the middle of a sentence.

    Among many cells one will stand out by chance, so none is named unless the test rejects.
    """
    one, other = map(percent, split.noncurrent_rates)
    sentences = [f"Noncurrent loans averaged {one} {first} and {other} {second}."]
    if test.rejects and (move := split.clearest_move):
        one, other = (percent(estimate.matrix.loc[move]) for estimate in split.estimates.values())
        sentences.append(
            f"The clearest difference is the move from {in_sentence(move[0])} to "
            f"{in_sentence(move[1])}: {one} a {split.book.period_name} against {other}."
        )
    elif test.rejects:
        sentences.append("The totals do not show which moves changed.")
    if split.first.default_state is not None:
        one, other = map(percent, split.defaults)
        sentences.append(
            f"Today's loans have a one-year probability of {absorbed_as(split.first)} of {one} at "
            f"the rates {first}, and "
            f"{other} at those {second}{'' if test.rejects else ', a gap that may be chance'}."
        )
    return " ".join(sentences)


def blocks(split: Split, title: str) -> Iterator[Block]:
    for name, estimate in split.estimates.items():
        if not estimate.converged:
            yield Caution(f"{name}: the estimate did not converge, so treat it as rough.")
    yield _heat_map(split, title)
    tables = [
        Table(
            f"Transition matrix: {_lowered(name)}",
            with_state_labels(estimate.matrix),
            percent,
            caption=" ".join([evidence_sentence(estimate), *estimate.cautions]),
        )
        for name, estimate in split.estimates.items()
    ]
    first, second = map(_lowered, split.names)
    difference = with_state_labels(split.difference)
    tables.append(Table(f"Difference: {second} less {first}", difference, formats.points))
    yield Details("Both matrices and their difference, as tables", tables)


def _heat_map(split: Split, title: str) -> Chart:
    rows = list(split.first.origins)
    first, second = (estimate.matrix.loc[rows] for estimate in split.estimates.values())
    shades = split.scores.loc[rows].fillna(0)
    stars = (shades.abs() >= CLEAR).map(lambda is_clear: " *" * is_clear)
    text = first.map(percent) + " → " + second.map(percent)
    text += "\n" + (second - first).map(formats.points) + stars
    allowed = split.first.allowed.loc[rows]
    names = " → ".join(map(_lowered, split.names))
    return Chart(
        f"{title}: {names}",
        HeatMap(
            with_state_labels(shades.where(allowed)),
            text.where(allowed, "ruled out"),
            scale="diverging",
            reach=2 * CLEAR,
            x_title="To",
            y_title="From",
        ),
        alt=f"Each transition rate, {names}, with the change. Tables below have the same figures.",
        caption=f"Rates per {split.book.period_name}. Orange is a rise and blue a fall, the "
        "stronger the surer. A star marks a change of two standard deviations or more.",
    )


def _lowered(name: str) -> str:
    return name[0].lower() + name[1:]
