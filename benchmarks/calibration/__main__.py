"""``make refit``: fit the models' constants on the tuning lenders, and rewrite their modules."""

import subprocess
import sys
from importlib import import_module

from benchmarks import ROOT

# In order: each is fitted with the ones before it in place.
MODULES = {
    "priors": "estimation/flow/matrix/learnt.py",
    "outlook": "estimation/flow/outlook/calibration.py",
    "bank": "estimation/bank/calibration.py",
}

chosen = sys.argv[1:] or list(MODULES)
if unknown := set(chosen) - set(MODULES):
    sys.exit(f"There is nothing called {unknown.pop()} to fit; choose from {', '.join(MODULES)}.")
if len(chosen) == 1:
    text = import_module(f"benchmarks.calibration.{chosen[0]}").fitted_module()
    (ROOT / MODULES[chosen[0]]).write_text(text, encoding="utf-8")
else:
    for name in chosen:
        subprocess.run([sys.executable, "-m", "benchmarks.calibration", name], check=True)
