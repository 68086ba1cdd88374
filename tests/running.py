"""Run the workflow as a user would."""

import hashlib
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import warm_python
import yaml

ROOT = Path(__file__).parents[1]
SCREEN_ROWS = 3000


def command(folder, *options, home=ROOT, cores=2, python=sys.executable):
    start = [python, "-m", "snakemake", "-s", home / "Snakefile", "--directory", folder]
    return [str(word) for word in [*start, "--cores", cores, *options]]


def snakemake(folder, *options, succeeds=True, afresh=False, **how):
    """With `afresh`, Snakemake and each job start a Python of their own, which is much slower."""
    python = sys.executable if afresh else warm_python.executable()
    done = subprocess.run(
        command(folder, *options, python=python, **how), capture_output=True, text=True, cwd=folder
    )
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output[-4000:]
    return output


def jobs_in(output):
    return Counter(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))


def write_config(folder, experiment=None, **top):
    """One tiny experiment, called tiny, in the folder's own config.yaml."""
    tiny = {"n": 2000, "zeta": 0.2, "effect": [1, 2], "trials": 4, "figures": {}} | (
        experiment or {}
    )
    config = {"only": ["tiny"], "experiments": {"tiny": tiny}, "style": {"formats": "png"}} | top
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def copy_checkout(target):
    for name in ("src", "scripts", "workflow", "envs", "profiles"):
        shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "config.yaml", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, target)
    return target


def fake_screen(path, genes):
    """A fifth of the genes have an effect of 2. Returns the config that points at the file."""
    rng = np.random.default_rng(0)
    effects = np.append(np.where(np.arange(genes) < genes // 5, 2.0, 0.0), [50.0] * 20)
    wells = {f"{i} z w/o controls": -rng.normal(effects, 0.5 * 2**0.5) for i in (1, 2)}
    names = [f"gene{i}" for i in range(genes)] + ["empty"] * 20
    pd.DataFrame({"target_name": names, **wells}).to_csv(path, sep="\t", index=False)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return f"{{path: {path}, sha256: {digest}, thresholds: [0, 0.25, 0.5, 1, 3]}}"
