import subprocess
import sys

import pytest
from running import ROOT

from nonnull.study import fingerprint
from nonnull.study.fingerprint import PACKAGE, code_digest, dependencies

SCRIPTS = ROOT / "scripts"


def reached(script, *modules):
    files, libraries = dependencies(
        SCRIPTS / script if isinstance(script, str) else script, *modules
    )
    return {str(f.relative_to(PACKAGE)) for f in files if f.is_relative_to(PACKAGE)} | libraries


@pytest.mark.parametrize(
    ("job", "used", "unused"),
    [
        (["generate.py"], "families/gaussian.py numpy scipy", "solver/base.py study/methods.py"),
        (
            ["estimate.py", "nonnull.bounds.estimator"],
            "regions/dkw.py solver/bisection.py highspy",
            "baselines/ashr.py report/plots/style.py matplotlib",
        ),
        (["estimate.py", "nonnull.baselines.ashr"], "baselines/likelihood.py", "regions/dkw.py"),
        (["render.py"], "report/plots/style.py matplotlib", "solver/base.py"),
        (["try_plans.py"], "planning/power.py", "report/plots/style.py report/page.py"),
        (["try_matrices.py"], "linear/scores.py bounds/simes.py", "study/pages.py"),
        (["estimate_table.py"], "formats/tools/limma.py report/plots/counts.py", "study/sweep.py"),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, list) else "",
)
def test_a_job_depends_on_what_it_uses(job, used, unused):
    found = reached(*job)
    assert set(used.split()) <= found
    assert not set(unused.split()) & found
    assert all((PACKAGE / name).is_file() for name in unused.split() if name.endswith(".py"))


@pytest.mark.slow
def test_it_finds_every_module_that_python_loads(tmp_path):
    (script := tmp_path / "job.py").write_text(
        "import sys\n"
        "from nonnull import baselines, estimate\n"
        "estimate([0.5, 1.5, 4], thresholds=0, method='ks').save_report(sys.argv[1])\n"
        "baselines.ashr_plugin([0.5])\n"
        "print(*(m.__file__ for name, m in sys.modules.items() if name.startswith('nonnull')))\n"
    )
    loaded = subprocess.check_output([sys.executable, script, tmp_path / "a.html"], text=True)
    assert len(loaded.split()) > 60
    assert set(loaded.split()) <= set(map(str, dependencies(script)[0]))


def test_only_a_change_to_the_code_changes_the_digest(tmp_path, monkeypatch):
    def digest(script="import helper, numpy\n", helper="def f():\n    return 1\n"):
        (tmp_path / "job.py").write_text(script)
        (tmp_path / "helper.py").write_text(helper)
        code_digest.cache_clear()
        fingerprint.source_of.cache_clear()
        return code_digest(tmp_path / "job.py")

    first = digest()
    assert (
        digest(helper='"""About."""\n\ndef f( ):\n    """One."""\n    return 1  # why\n') == first
    )
    assert digest(helper="def f():\n    return 2\n") != first
    assert digest(helper="def f(:") != first
    assert digest(script="import helper, numpy\nhelper.f()\n") != first
    monkeypatch.setattr(fingerprint, "_version", lambda library: "0")
    assert digest() != first
