"""An analysis's stress test, with the scenario scaled and edited as its link says."""

from dataclasses import dataclass, replace

from dashboard.analysis import Analysis
from dashboard.blocks import Subject
from dashboard.cache import cached
from dashboard.views.macro_data import macro_cautions
from dashboard.views.stress.choices import chosen, path_of, scenario_label
from dashboard.views.stress.fitting import fitted_stress, lacks_history, stress_subject
from estimation.stress import StressTest, scenarios, stress_test


@dataclass(frozen=True)
class StressRun:
    """A test with the names of its two scenarios, and all that must be said beside its numbers."""

    test: StressTest
    scenario: str
    baseline: str
    cautions: tuple[str, ...]

    @property
    def on_scenario(self) -> tuple[str, ...]:
        """The cautions that are not about the book's recoveries or charge-offs."""
        return tuple(text for text in self.cautions if text != self.test.caution_on_losses)


def run_stress(analysis: Analysis) -> StressRun:
    model, notes = fitted_stress(analysis)
    scenario, moved = path_of(analysis, "scenario", model)
    baseline, baseline_moved = path_of(analysis, "baseline", model)
    scenario = scenarios.scaled(scenario, baseline, analysis.severity)
    scenario = scenarios.edited(scenario, model.economy.history, analysis.scenario_edits)
    test = _test(
        model, scenario, baseline, recovery_rate=analysis.recovery_rate, own_buffer=analysis.buffer
    )
    if not lacks_history(analysis):
        notes += [caution.text for caution in macro_cautions(analysis)]
    return StressRun(
        test,
        _name(analysis, any(name in scenario for name, _, _ in analysis.scenario_edits)),
        scenario_label(chosen(analysis, "baseline")),
        tuple(filter(None, [*notes, moved or baseline_moved, *test.cautions])),
    )


_test = cached(32)(stress_test)


def subject_with_scenario(analysis: Analysis) -> Subject:
    subject, scenario = stress_subject(analysis), _name(analysis, bool(analysis.scenario_edits))
    return replace(subject, title=f"{subject.title} · Scenario: {scenario}")


def _name(analysis: Analysis, is_edited: bool) -> str:
    parts = [scenario_label(chosen(analysis, "scenario"))]
    if analysis.severity != 1:
        parts.append(f"at {analysis.severity:g} times its severity")
    if is_edited:
        parts.append("as edited")
    return ", ".join(parts)
