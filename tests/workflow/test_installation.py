import json
import os
import re
import subprocess
import sys
import sysconfig
from importlib import metadata

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from running import ROOT, copy_checkout, write_config


def run(*command, cwd, succeeds=True):
    # Nothing is compiled on installation, so each run would otherwise compile what it imports.
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {key: value for key, value in os.environ.items() if key not in unwanted}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


def lend(folder, distribution, extras=()):
    """Link into the folder all that it requires, from the environment that runs the tests."""
    for needed in map(Requirement, distribution.requires or []):
        if not needed.marker or any(needed.marker.evaluate({"extra": e}) for e in ["", *extras]):
            library = metadata.distribution(needed.name)
            tops = {file.parts[0] for file in library.files} - {"..", "__pycache__"}
            new = [top for top in tops if not (folder / top).exists()]
            for top in new:
                (folder / top).symlink_to(library.locate_file(top))
            if new or needed.extras:
                lend(folder, library, needed.extras)


def stand_in_for_conda(base):
    """Its environments are virtual ones that see the libraries of the one that runs the tests."""
    scripts = {
        "conda": f"""#!/bin/bash
            case "$1 $2" in
              "--version "*) echo "conda 25.1.0";;
              "info "*) echo '{{"conda_prefix": "{base}", "platform": "linux-64"}}';;
              "config "*) echo '{{"get": {{"channel_priority": "strict"}}}}';;
              "env create")
                while [ "$1" != --prefix ]; do shift; done
                {sys.executable} -m venv --without-pip "$2"
                cd "$2"/lib/*/site-packages
                echo {sysconfig.get_path("purelib")} > libraries.pth
                ;;
            esac""",
        "activate": f'export PATH="$1/bin:$PATH"; echo "$1" >> {base}/activated',
    }
    (base / "bin").mkdir(parents=True)
    for name, text in scripts.items():
        (base / "bin" / name).write_text(text)
        (base / "bin" / name).chmod(0o755)
    return base / "bin"


@pytest.mark.slow
def test_clean_installs_outside_the_checkout(tmp_path, monkeypatch):
    """From a wheel and from git, in one environment, since their dependencies are the same."""
    checkout = copy_checkout(tmp_path / "checkout")
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        run("git", *words, cwd=checkout)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=checkout)
    (wheel,) = tmp_path.glob("*.whl")
    commits = {
        wheel.as_uri(): None,
        f"git+file://localhost{checkout}": run("git", "rev-parse", "HEAD", cwd=checkout).strip(),
    }
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env", cwd=tmp_path)
    python, nonnull = (tmp_path / "env/bin" / name for name in ("python", "nonnull"))
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--python", python]
    pins = "".join(path.read_text() for path in (ROOT / "envs").glob("*.txt"))
    (tmp_path / "pins.txt").write_text(re.sub(r"\[.*\]|-r .*", "", pins))

    # Unpacking and compiling the libraries again would take most of the time. The environment sees
    # only those that the wheel asks for, from outside, where pip can check but not change them.
    (built,) = metadata.distributions(path=[str(wheel)])
    plain, with_workflow = tmp_path / "plain", tmp_path / "with_workflow"
    for folder, extras in ((plain, []), (with_workflow, ["workflow"])):
        folder.mkdir()
        lend(folder, built, extras)
    libraries = next(tmp_path.glob("env/lib/*/site-packages")) / "libraries.pth"

    use = "from nonnull import *; print(lower_bound([1] * 800, Binomial(1), 0, method='ks').count)"
    for index, (origin, commit) in enumerate(commits.items()):
        if index:
            run(*pip, "uninstall", "--yes", "nonnull", cwd=tmp_path)
        libraries.write_text(str(with_workflow))
        requirement = f"nonnull[workflow] @ {origin}"
        run(*pip, "install", "--no-compile", "--constraint", "pins.txt", requirement, cwd=tmp_path)

        libraries.write_text(str(plain))
        assert run(python, "-c", use, cwd=tmp_path).strip() == "[761]"  # 800 - 20 sqrt(log 40)
        assert "nonnull[workflow]" in run(nonnull, "reproduce", cwd=tmp_path, succeeds=False)
        assert "With 95% confidence" in run(nonnull, "demo", "--thresholds", "0", cwd=tmp_path)

        libraries.write_text(str(with_workflow))
        (study := tmp_path / f"study{index}").mkdir()
        write_config(study, {"figures": {"tiny": {}}})
        checkout.rename(tmp_path / "gone")
        run(nonnull, "reproduce", "--cores", "2", "--config", "alpha=1e-1", cwd=study)
        (tmp_path / "gone").rename(checkout)
        table = pd.read_csv(study / "results/tables/tiny.csv")
        assert set(table["alpha"]) == {0.1}
        assert table["median"].between(0.05, 0.2).all()
        assert (study / "results/figures/tiny.png").exists()
        assert json.loads((study / "results/run/provenance.json").read_text())["commit"] == commit

    # The conda environment has the libraries, but not nonnull.
    (study := tmp_path / "with_conda").mkdir()
    write_config(study)
    monkeypatch.setenv("PATH", str(stand_in_for_conda(tmp_path / "conda")), prepend=os.pathsep)
    run(nonnull, "reproduce", "results/tables/tiny.csv", "--sdm", "conda", cwd=study)
    (job_python,) = study.glob(".snakemake/conda/*/bin/python")
    assert "No module" in run(job_python, "-c", "import nonnull.study", cwd=study, succeeds=False)
    assert (tmp_path / "conda/activated").read_text().count(".snakemake/conda") >= 3
    assert pd.read_csv(study / "results/tables/tiny.csv")["median"].between(0.05, 0.2).all()


def test_conda_has_the_same_pins():
    pins = re.findall(
        r"^([\w-]+)(?:\[\w+\])?==(\S+)", (ROOT / "envs/requirements.txt").read_text(), re.M
    )
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert {f"{name.lower()}={version}" for name, version in pins} == set(conda[1:])
    assert len(pins) > 7
