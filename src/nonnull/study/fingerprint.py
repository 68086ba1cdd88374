"""Short hashes of values and of code, so that a result's name says what it was made from."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[1]

_SIMULATION = ["families", "arrays.py", "effects.py", "study/simulation.py", "study/sweep.py"]
_TRIALS = [*_SIMULATION, "study/trials.py", "study/methods.py"]
_BOUNDS = ["regions", "solver", "bounds.py", "results.py", "errors.py", "mismatch.py"]
_BOUNDS += ["solving.py", "pointwise.py", "sides.py", "loose", "progress.py"]
# The files and folders whose code each stage's numbers or looks depend on.
STAGES = {
    "simulation": _SIMULATION,
    "estimator": [*_TRIALS, *_BOUNDS],
    "baseline": [*_TRIALS, "baselines", "bounds.py", "results.py"],
    "summary": [
        *_SIMULATION,
        "study/summary.py",
        "study/follow_up.py",
        "design/paper_rule.py",
        "report",
    ],
    "limit": [*_SIMULATION, "study/summary.py", "study/limit.py", "solver", "report"],
    "screen": ["study/drosophila.py"],
    "theory": [*_TRIALS, *_BOUNDS, "theory.py", "study/theory_check.py"],
    "claims": [*_TRIALS, *_BOUNDS, "theory.py", "study/claims", "report"],
    "planning": [
        *_TRIALS,
        *_BOUNDS,
        "design",
        "baselines",
        "study/planning.py",
        "study/summary.py",
    ],
    "table": [
        *_TRIALS,
        *_BOUNDS,
        "thresholds.py",
        "tables",
        "evidence",
        "answers",
        "report",
        "plots",
    ],
    "figure": ["plots"],
}
_LIBRARIES = {"figure": ["matplotlib"]}
_LIBRARIES |= {stage: ["numpy", "scipy", "highspy"] for stage in ("estimator", "planning", "table")}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]


def files_of(stage: str) -> list[Path]:
    paths = [PACKAGE / name for name in STAGES[stage]]
    return sorted({file for p in paths for file in (p.rglob("*.py") if p.is_dir() else [p])})


@cache
def code_digest(stage: str) -> str:
    libraries = [version(name) for name in _LIBRARIES.get(stage, ["numpy", "scipy"])]
    return digest([libraries, [file.read_text(encoding="utf-8") for file in files_of(stage)]])
