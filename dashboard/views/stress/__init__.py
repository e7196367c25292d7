"""What would a recession do to its capital?"""

from collections.abc import Iterator

from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Heading, Text, Working, or_refusal
from dashboard.views.bank.verdict import has_capital
from dashboard.views.macro_data import keeps_pandemic, macro_source, pandemic_shade
from dashboard.views.stress import buffers, capital, loan_types, losses, system, workings
from dashboard.views.stress.running import run_stress, subject_with_scenario
from dashboard.views.stress.wording import pandemic_sentence, sensitivities_sentence


def view(analysis: Analysis) -> Iterator[Block]:
    yield subject_with_scenario(analysis)
    yield Working("Running the stress test")
    run = run_stress(analysis)
    test = run.test
    yield losses.finding(run)
    yield from map(Caution, run.cautions)
    whole = test.review if test.review and has_capital(test.review) else None
    if whole:
        yield from capital.blocks(whole)
        yield Heading("The losses")
    yield losses.headline(test)
    if test.review and test.has_losses and len(test.review.loan_types) > 1:
        yield loan_types.table(test.review, analysis)
    yield losses.paths_chart(test)
    basis = [
        losses.for_scale(test),
        losses.beside_the_fed(test),
        sensitivities_sentence(test.model),
    ]
    if not macro_source(analysis).simulated:
        basis.append(pandemic_sentence(test.model, keeps_pandemic(analysis)))
    yield Text(" ".join(filter(None, basis)))
    yield from workings.scenario(run, pandemic_shade(analysis, test.model.book.periods))
    if whole is None or analysis.buffer is not None:
        yield from buffers.blocks(test)
    yield from or_refusal(loan_types.beside_the_others(analysis))
    yield from workings.details(test)
    if whole and whole.bank.cert is None:
        yield from or_refusal(system.of_group(analysis, whole))
