"""What the largest job of each rule uses, as a share of what it asks of a cluster.

Run it after the workflow, in the same folder. It writes nothing there.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from nonnull.study.layout import Study

from nonnull.study.config.loading import load_config, read_config

SCRIPTS = Path(__file__).parents[1] / "scripts"
OUTPUTS = {"render": ["a.png", "a.pdf"], "follow_up": ["a.csv", "a.html", "a.npz"]}
study = Study(load_config([read_config(Path("results/run/config.yaml"))]))
for rule, steps in study.steps.items():
    if rule == "download_screen" or not steps:
        continue
    # The slowest baseline is the likeliest to run over.
    step = max(steps.values(), key=lambda s: (s.needs.seconds, s.task.get("method") == "mle"))
    hungriest = max(steps.values(), key=lambda s: (s.needs.megabytes, s is step))
    for job in [step] if hungriest is step else [step, hungriest]:
        with tempfile.TemporaryDirectory() as folder:
            names = OUTPUTS.get(rule, ["a.csv", "a.html", "b.csv"])
            names = names[:2] if rule not in ("summarise", "follow_up") else names
            command = [sys.executable, SCRIPTS / f"{rule}.py", "--task", json.dumps(job.task)]
            command += ["--inputs", *job.inputs, "--outputs", *(Path(folder, n) for n in names)]
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
            seconds = time.perf_counter() - start
        assert status == 0, rule
        memory, asked = usage.ru_maxrss / 1e3, job.needs
        print(
            f"{rule:16} time {seconds / 60 / asked.minutes(1):4.0%} of {asked.minutes(1):3} min, "
            f"memory {memory / asked.mem_mb(1, 1):4.0%} of {asked.mem_mb(1, 1)} MB"
        )
