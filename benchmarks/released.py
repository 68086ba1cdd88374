"""Run version 0.2.0, from this repository's history, beside the present code."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

RELEASE = "f7b7ba4"
ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def released_source():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder, "src")


def from_release(module, function):
    """What a function of one of these benchmarks returns, when it runs on the release."""
    script = f"import json, {module}; print(json.dumps({module}.{function}()))"
    with released_source() as source:
        paths = {"PYTHONPATH": os.pathsep.join([str(source), str(ROOT / "benchmarks")])}
        command = [sys.executable, "-c", script]
        return json.loads(subprocess.check_output(command, env=os.environ | paths))
