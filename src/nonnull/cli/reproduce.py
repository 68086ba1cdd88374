"""`nonnull reproduce`: hand over to Snakemake, with the workflow that ships in the package."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

_HELP = """usage: nonnull reproduce [--cores N] [Snakemake's options and targets]

Run the workflow in the current folder. A config.yaml here overrides the defaults, key by key.

  --cores N           how many cores to use (default: all)
  --configfile FILE   more overrides
  --config KEY=VALUE  the same, from the command line
  --profile slurm     submit the jobs to Slurm
  --dry-run           list the jobs, and run none

The defaults are in {config}
`snakemake --help` lists every other option."""


def workflow_home() -> Path:
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_workflow"
    return packaged if packaged.is_dir() else package.parents[1]


def reproduce(options: list[str]) -> int:
    home = workflow_home()
    if {"-h", "--help"} & set(options):
        print(_HELP.format(config=home / "config.yaml"))
        return 0
    if not all(map(find_spec, ("snakemake", "pydantic", "joblib"))):
        print(
            "nonnull: reproduce needs Snakemake: pip install 'nonnull[workflow]'", file=sys.stderr
        )
        return 2
    for index, word in enumerate(options[1:], start=1):
        if (options[index - 1], word) == ("--profile", "slurm") and not Path(word).exists():
            options[index] = str(home / "profiles/slurm")
    sized = ("-c", "--cores", "-j", "--jobs", "--profile", "--workflow-profile")
    cores = [] if any(word.startswith(sized) for word in options) else ["--cores", "all"]
    command = [sys.executable, "-m", "snakemake", *cores, "--snakefile", str(home / "Snakefile")]
    return os.execv(sys.executable, command + options)
