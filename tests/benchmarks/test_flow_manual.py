"""The flow model's tables of constants and of parts keep up with its code."""

import pkgutil
import re
from importlib import import_module

import pytest

from benchmarks import ROOT
from benchmarks.constants import constants
from benchmarks.validation.flow_ablation import STUDIES, without
from estimation import estimate, flow
from tests.estimation.flow.books import chain_book

PARTS = {
    f"{title} {name}": one for title, (parts, _) in STUDIES.items() for name, one in parts.items()
}


def test_every_constant_is_in_the_manual_with_its_meaning():
    page = (ROOT / "docs" / "methods" / "flow-constants.md").read_text("utf-8")
    listed = " ".join(re.findall(r"<!-- constants: (.+) -->", page)).split()
    for module in pkgutil.walk_packages(flow.__path__, "estimation.flow."):
        for name, _, meaning in constants(import_module(module.name)):
            assert module.name in listed
            assert meaning, name


@pytest.mark.parametrize("name", PARTS)
def test_the_model_runs_without_each_part_and_gets_it_back(name):
    book = chain_book(periods=16)
    whole = estimate(book).forecast(1)
    with without(PARTS[name]):
        assert estimate(book).forecast(1).notna().all(axis=None)
    assert estimate(book).forecast(1).equals(whole)
