"""Results may change only with the model's version, by which pins and reports know them."""

import json

from estimation import METHODS
from estimation.version import MODEL_VERSION
from tests.model_figures import RECORD, changes, figures, payload, write_inputs

RECORDED = json.loads(RECORD.read_text())
HOW = "Raise MODEL_VERSION in estimation/version.py, then run: python -m tests.model_figures"


def test_results_are_those_recorded_for_this_version(tmp_path):
    assert RECORDED["version"] == MODEL_VERSION, "Run: python -m tests.model_figures"
    assert changes(RECORDED["figures"], figures(tmp_path)) == [], HOW


def test_a_shift_of_a_tenth_in_any_part_of_the_model_is_noticed():
    # A rate near 0 or 1 would be noticed whatever the tolerance.
    small = {n: pair for n, pair in RECORDED["figures"].items() if 0.001 < (pair[0] or 0) < 0.5}
    moved = {name: value * 1.1 for name, (value, _) in small.items()}
    noticed = {line.split("/")[0] for line in changes(small, moved)}
    assert noticed >= {*METHODS, "review", "stress", "watch list", "tape"}


def test_json_names_the_version(tmp_path):
    write_inputs(tmp_path)
    assert payload("review", tmp_path / "banks.parquet")["model_version"] == MODEL_VERSION
