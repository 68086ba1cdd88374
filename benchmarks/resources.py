"""What each rule's jobs use, at most, as a share of what they ask of a cluster.

It runs the workflow in the current folder, with any of Snakemake's options, and watches the jobs.
Run it where there are no results yet.
"""

import contextlib
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
JOB = re.compile(r"^localrule (\w+):.*?log: (\S+).*?resources: ([^\n]*)", re.MULTILINE | re.DOTALL)


def watch(run):
    """The seconds and the peak megabytes of each job, by the log that it has open."""
    used = {}
    while run.poll() is None:
        with contextlib.suppress(psutil.Error, OSError):
            for job in psutil.Process(run.pid).children(recursive=True):
                for log in (Path(file.path) for file in job.open_files() if "/logs/" in file.path):
                    status = Path(f"/proc/{job.pid}/status").read_text()
                    if peak := re.search(r"VmHWM:\s*(\d+)", status):
                        used[log] = time.time() - job.create_time(), int(peak[1]) / 1e3
        time.sleep(0.05)
    return used


with tempfile.TemporaryFile("w+") as output:
    command = [sys.executable, "-m", "snakemake", "-s", SNAKEFILE, "--cores", "2", *sys.argv[1:]]
    used = watch(subprocess.Popen(command, stderr=output))
    output.seek(0)
    jobs = JOB.findall(output.read())
rows = []
for rule, log, resources in jobs:
    asked = dict(re.findall(r"(runtime|mem_mb)=(\d+)", resources))
    if asked and Path(log).resolve() in used:
        seconds, megabytes = used[Path(log).resolve()]
        shares = {
            "time": seconds / 60 / int(asked["runtime"]),
            "memory": megabytes / int(asked["mem_mb"]),
        }
        rows.append({"rule": rule, "MB": megabytes} | shares)
print(pd.DataFrame(rows).groupby("rule").max().round(2).to_string())
