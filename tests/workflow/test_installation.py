import os
import re
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from running import ROOT, copy_checkout, write_config


def run(*command, cwd, succeeds=True):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout + done.stderr


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_outside_the_checkout(tmp_path, source):
    checkout, study = copy_checkout(tmp_path / "checkout"), tmp_path / "study"
    study.mkdir()
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=checkout)
        origin = next(tmp_path.glob("*.whl")).as_uri()
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
            run("git", *words, cwd=checkout)
        origin = f"git+file://localhost{checkout}"
    run(sys.executable, "-m", "venv", tmp_path / "env", cwd=study)
    pip, python, nonnull = (tmp_path / "env/bin" / name for name in ("pip", "python", "nonnull"))
    pins = "".join(path.read_text() for path in (ROOT / "envs").glob("*.txt"))
    (tmp_path / "pins.txt").write_text(re.sub(r"\[.*\]|-r .*", "", pins))
    install = [pip, "install", "--no-compile", "--constraint", tmp_path / "pins.txt"]

    run(*install, f"nonnull @ {origin}", cwd=study)
    use = "from nonnull import *; print(lower_bound([1] * 800, Binomial(1), 0, method='ks').count)"
    assert run(python, "-c", use, cwd=study).strip() == "[761]"  # 800 (1 - sqrt(log(40) / 1600))
    assert "pip install 'nonnull[workflow]'" in run(nonnull, "reproduce", cwd=study, succeeds=False)

    run(*install, f"nonnull[workflow] @ {origin}", cwd=study)
    commit = run("git", "rev-parse", "HEAD", cwd=checkout).strip() if source == "git" else "null"
    checkout.rename(tmp_path / "gone")
    write_config(study, {"figures": {"tiny": {}}})
    run(nonnull, "reproduce", "--cores", "2", "--config", "alpha=1e-1", cwd=study)
    table = pd.read_csv(study / "results/tables/tiny.csv")
    assert set(table["alpha"]) == {0.1}
    assert table["median"].between(0.05, 0.2).all()
    assert (study / "results/figures/tiny.png").exists()
    assert commit in (study / "results/run/provenance.json").read_text()


def test_conda_has_the_same_pins():
    pins = re.findall(
        r"^([\w-]+)(?:\[\w+\])?==(\S+)", (ROOT / "envs/requirements.txt").read_text(), re.M
    )
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    assert {f"{name.lower()}={version}" for name, version in pins} == set(conda[1:])
    assert len(pins) > 7
