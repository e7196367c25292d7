"""What determines each rate, in words."""

import pandas as pd

from dashboard import formats
from dashboard.blocks import Details, Text
from dashboard.cache import cached
from dashboard.views.wording import in_sentence
from estimation import Estimate
from estimation.reliability import VERDICTS, cell_evidence
from estimation.reliability.cells import BOUND, DATA, MODEL, NET, PRIOR, WEAK
from estimation.states import POOL

_COUNTED_AS = {
    DATA: "determined by the data",
    MODEL: "set by the model's assumptions",
    NET: "known only net of cures",
    PRIOR: "mostly prior",
    BOUND: "on a bound",
    WEAK: "undetermined",
}

evidence_of = cached(4)(cell_evidence)


def verdict_labels(estimate: Estimate) -> pd.DataFrame:
    return evidence_of(estimate).verdicts.map(lambda verdict: VERDICTS[verdict].label)


def evidence_sentence(estimate: Estimate) -> str:
    """How many rates have each verdict, and which whole rows only repeat the prior."""
    evidence = evidence_of(estimate)
    if not evidence.counts:
        return "No rate is estimated: every move is fixed."
    counts = [
        f"{count} {'is' if count == 1 else 'are'} {_COUNTED_AS[verdict]}"
        for verdict, count in evidence.counts.items()
    ]
    sentence = f"Of {sum(evidence.counts.values())} estimated rates, {formats.listed(counts)}"
    rows = [state for state in evidence.prior_rows if state != POOL]
    if not rows:
        return f"{sentence}."
    names = formats.listed(map(in_sentence, rows))
    if rows == list(estimate.origins[1:]) and len(rows) > 1:
        subject = f"the delinquent rows ({names}) are"
    else:
        subject = f"the rates from {names} are"
    return f"{sentence}; {subject} the prior, not a finding about this book."


def verdict_legend(estimate: Estimate) -> Details:
    found = (VERDICTS[verdict] for verdict in evidence_of(estimate).counts)
    lines = [Text(f"{verdict.label.capitalize()}: {verdict.meaning}") for verdict in found]
    return Details("What the marks mean", lines)
