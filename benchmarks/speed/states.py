"""How the whole ``rollwatch estimate`` command grows with the number of states."""

import json
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks import DATA, ROOT
from benchmarks.measure import Result

RELEASE = "717f529"
SEEDS = (0, 1, 2)


@dataclass(frozen=True)
class CommandRun:
    """Processor time, peak memory and the printed result of one command."""

    seconds: float
    megabytes: float
    printed: dict

    @property
    def r_hat(self) -> float:
        return self.printed["diagnostics"]["Largest R-hat"]


def run() -> list[Result]:
    grades = pd.read_csv(DATA.parent / "inputs" / "thirty-states.csv")
    with TemporaryDirectory() as folder:
        files = {states: Path(folder, f"{states}.csv") for states in (10, 14, 30)}
        for states, file in files.items():
            grades.iloc[:, [*range(states + 1), -1]].to_csv(file, index=False)
        results = [result for method in ("gls", "entropy") for result in _growth(method, files)]
        largest = _command(files[30], "bayes")
        return [
            *results,
            _against_release(files[14], Path(folder, "release")),
            Result(
                "`bayes` at 30 states: largest R-hat",
                f"{largest.r_hat:.4f}, in {largest.seconds:.0f} s and {largest.megabytes:.0f} MB",
                "",
                largest.r_hat,
                "at most",
                1.01,
                unit="",
            ),
        ]


def _growth(method: str, files: dict[int, Path]) -> list[Result]:
    small, large = (_command(files[states], method) for states in (10, 30))
    times = f"{large.seconds:.1f} s", f"10 states, {small.seconds:.1f} s"
    memory = f"{large.megabytes:.0f} MB", f"10 states, {small.megabytes:.0f} MB"
    name = f"`{method}` at 30 states"
    return [
        Result(f"{name}: time", *times, large.seconds / small.seconds, "at most", 10),
        Result(f"{name}: memory", *memory, large.megabytes, "at most", 500, unit="MB"),
    ]


def _against_release(file: Path, folder: Path) -> Result:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    _command(file, "ols", code=folder)  # Compiles the release's modules, as ours already are.
    pairs = [[_command(file, "bayes", seed, code) for code in (ROOT, folder)] for seed in SEEDS]
    ours, theirs = zip(*pairs, strict=True)
    if not all(one.printed["converged"] for one in ours):
        raise AssertionError("The posterior did not converge at 14 states, so its time is void.")
    fast, slow = (median(one.seconds for one in runs) for runs in (ours, theirs))
    return Result(
        "`bayes` at 14 states: time",
        f"{fast:.1f} s, converged",
        f"release {RELEASE}, {slow:.1f} s to R-hat {median(one.r_hat for one in theirs):.2f}",
        fast / slow,
        "at most",
        0.333,
    )


def _command(file: Path, method: str, seed: int = 0, code: Path = ROOT) -> CommandRun:
    arguments = ["estimate", str(file), "--method", method, "--set", f"seed={seed}", "--json"]
    # One thread, so that processor time is not spent waiting on others.
    settings = os.environ | {"PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        [sys.executable, "-m", "dashboard.cli", *arguments],
        cwd=code,
        env=settings,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        assert process.stdout is not None
        printed = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return CommandRun(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, printed)
