"""Keep, beside the results, what they were made from."""

import json
import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import distributions
from itertools import count
from pathlib import Path

import yaml

from nonnull import __version__
from nonnull.io.files import write_text
from nonnull.study.config.schema import Config
from nonnull.study.fingerprint import PACKAGE

FORMAT_VERSION = 1


def record_run(config: Config, root: Path, paths: list[Path], code: dict[str, str]) -> None:
    """`paths` are all that the config asks for, and `code` has a digest for each rule's."""
    folder = root / "run"
    outputs = [str(path.relative_to(root)) for path in paths]
    _set_aside(root, set(_earlier_outputs(folder / "provenance.json")) - set(outputs))
    resolved = config.model_dump(exclude_unset=True)
    if config.only and "correlated_matrices" not in config.only:
        # Without it, a version that lacks this section can still repeat the run.
        resolved.pop("correlated_matrices", None)
    text = yaml.safe_dump(resolved, sort_keys=False, default_flow_style=None)
    write_text(folder / "config.yaml", text)
    provenance = {
        "format_version": FORMAT_VERSION,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "nonnull": __version__,
        **_commit(),
        "code": code,
        "python": platform.python_version(),
        "packages": _packages(),
        "outputs": outputs,
    }
    write_text(folder / "provenance.json", json.dumps(provenance, indent=2) + "\n")


def _packages() -> dict[str, str]:
    # A distribution's `name` and `version` would each parse its metadata again.
    found = (distribution.metadata for distribution in distributions())
    return dict(sorted((about["Name"], about["Version"]) for about in found if "Name" in about))


def _earlier_outputs(path: Path) -> list[str]:
    try:
        return json.loads(path.read_text(encoding="utf-8"))["outputs"]
    except (OSError, ValueError, KeyError):
        return []


def _set_aside(root: Path, names: set[str]) -> None:
    """Outputs that the config no longer asks for would otherwise pass for current ones."""
    for name in names:
        if (root / name).is_file():
            target = root / "superseded" / name
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                numbered = (target.with_stem(f"{target.stem}.{k}") for k in count(1))
                target.replace(next(path for path in numbered if not path.exists()))
            (root / name).replace(target)


def _commit() -> dict[str, object]:
    checkout = PACKAGE.parents[1]
    if PACKAGE.parent.name == "src" and (checkout / ".git").exists():
        try:
            commit, changes = (
                subprocess.check_output(["git", "-C", checkout, *command], text=True).strip()
                for command in (["rev-parse", "HEAD"], ["status", "--porcelain", "-uno"])
            )
            return {"commit": commit, "uncommitted_changes": bool(changes)}
        except (OSError, subprocess.CalledProcessError):
            pass
    # pip notes the commit of a package that it installed from git.
    origins = (d.read_text("direct_url.json") for d in distributions(name="nonnull"))
    origin = json.loads(next(origins, None) or "{}")
    return {"commit": origin.get("vcs_info", {}).get("commit_id"), "uncommitted_changes": None}
