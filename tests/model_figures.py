"""The figures that define the model's version. ``python -m tests.model_figures`` records them.

They come from the commands, on the built-in simulated data and Pinnacle Bank.
"""

import io
import json
import math
import os
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.cli import main
from estimation import METHODS
from estimation.macro.copod import fit_copod
from estimation.regimes.breaks import search_break
from estimation.regimes.switching import arrears_switching
from estimation.stress import scenarios
from estimation.version import MODEL_VERSION
from fdic_client import read_portfolio
from fdic_client.examples import pinnacle_bank, simulated_system
from fdic_client.tapes.examples import simulated_tape

RECORD = Path(__file__).with_suffix(".json")
# Solvers stop at slightly different points on another machine.
RELATIVE, ABSOLUTE = 1e-4, 1e-7
# Another machine or NumPy may draw other numbers, so a sampled figure gets this many of its
# standard deviations over seeds.
DEVIATIONS, SEEDS = 6, 12

CERT, QUARTER = 900_005, "2010Q4"
BANK = (
    *("pd_one_year", "nonaccrual_inflow_rate", "lgd", "lifetime_loss_rate"),
    *("stress_loss_rate", "lowest_leverage_ratio"),
)
RANGES = ("pd_one_year_high", "lifetime_loss_rate_high")


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        assert main(list(map(str, arguments))) == 0, errors.getvalue()
    return output.getvalue()


def payload(*arguments):
    return json.loads(printed(*arguments, "--json"))


def picked(record, *names):
    return {name: record[name] for name in names}


def write_inputs(folder):
    system = simulated_system()
    banks = system.panel[(system.panel["CERT"] <= 900_012) & (system.panel["REPDTE"] < 20110000)]
    banks.to_parquet(folder / "banks.parquet")
    system.macro.to_csv(folder / "history.csv")
    scenarios.severe_recession(system.macro.loc[:QUARTER]).to_csv(folder / "scenario.csv")
    pinnacle_bank().to_frame().to_csv(folder / "pinnacle.csv", index=False)
    simulated_tape(300, 12).to_csv(folder / "tape.csv", index=False)


def of_estimators(folder, seed):
    """Each on a small bank's short history, and the flow model on a long one too."""
    runs = {method: (folder / "pinnacle.csv", "--method", method) for method in METHODS}
    runs["flow, all banks"] = (folder / "banks.parquet",)
    found = {}
    for name, arguments in runs.items():
        fit = payload("estimate", *arguments, "--set", f"seed={seed}")
        ahead = picked(fit["forecast"][3], "noncurrent_rate", "noncurrent_rate_high")
        found[name] = picked(fit, "matrix", "one_year_default", "pool_size") | {"forecast": ahead}
    return found


def of_the_rest(folder):
    banks = folder / "banks.parquet"
    macro = ("--history", folder / "history.csv", "--scenario", folder / "scenario.csv")
    review = payload("review", banks, "--cert", CERT, *macro)
    types = {row["category"]: picked(row, *BANK[:4]) for row in review["loan_types"]}
    stress = payload("stress", banks, "--cert", CERT, "--category", "construction", *macro)
    screen = pd.read_csv(io.StringIO(printed("screen", banks, *macro, "--csv")), index_col="cert")
    scored = ["score", "score_change", "projected_noncurrent_rate", "lowest_leverage_ratio"]
    book = read_portfolio(banks)
    drivers = fit_copod(book, simulated_system().macro, max_drivers=1, trials=1000)
    return {
        "review": picked(review, *BANK, *RANGES) | types,
        "stress": picked(stress, "loss_rate", "peak_noncurrent_rate", "recovery_rate"),
        "watch list": screen[scored].sort_index().to_dict("index"),
        "tape": picked(payload("tape", folder / "tape.csv"), "matrix", "one_year_default"),
        "drivers": drivers.r_squared,
        "regimes": {
            "break": search_break(book).test.statistic,
            "means": list(arrears_switching(book).means),
        },
    }


def flat(value, name=""):
    """Each number under its path. What is missing is None."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {n: v for key, part in parts for n, v in flat(part, f"{name}/{key}").items()}
    return {name[1:]: None if value is None or not math.isfinite(value) else float(value)}


def figures(folder):
    write_inputs(folder)
    return flat(of_estimators(folder, 0) | of_the_rest(folder))


def changes(recorded, today):
    """A line for each recorded figure that is not today's, within its tolerance."""
    lines = []
    for name, (value, tolerance) in recorded.items():
        now = today.get(name)
        if (now is None) != (value is None) or (now is not None and abs(now - value) > tolerance):
            lines.append(f"{name}: {value} is now {now}")
    return lines


def record(folder, is_unreleased):
    today = figures(folder)
    old = json.loads(RECORD.read_text()) if RECORD.exists() else {"version": None}
    if old["version"] == MODEL_VERSION and changes(old["figures"], today) and not is_unreleased:
        sys.exit(
            f"Results differ from those of version {MODEL_VERSION}. Raise MODEL_VERSION in "
            "estimation/version.py, or add --unreleased if nobody has used this version yet."
        )
    by_seed = pd.DataFrame(
        [flat(of_estimators(folder, seed)) for seed in range(SEEDS)], dtype=float
    )
    spread = by_seed.std().fillna(0)
    lines = []
    for name, value in today.items():
        tolerance = RELATIVE * abs(value or 0) + ABSOLUTE + DEVIATIONS * spread.get(name, 0)
        pair = [value and float(f"{value:.8g}"), float(np.format_float_scientific(tolerance, 1))]
        lines.append(f"  {json.dumps(name)}: {json.dumps(pair)}")
    body = ",\n".join(lines)
    RECORD.write_text(f'{{"version": {MODEL_VERSION}, "figures": {{\n{body}\n}}}}\n')
    print(f"Recorded {len(today)} figures for version {MODEL_VERSION} in {RECORD.name}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"ROLLWATCH_OFFLINE": "1", "ROLLWATCH_HOME": f"{scratch}/store"}
        record(Path(scratch), "--unreleased" in sys.argv[1:])
