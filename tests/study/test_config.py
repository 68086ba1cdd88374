import re
import subprocess
import sys
from dataclasses import fields
from inspect import signature

import pytest
from hypothesis import given
from hypothesis import strategies as st
from running import ROOT

import nonnull
from nonnull.formats.options import TableOptions
from nonnull.study.config.checks import check_config
from nonnull.study.config.loading import ConfigError, load_config, read_config
from nonnull.study.config.schema import Dataset
from nonnull.study.experiments import chosen_experiments
from nonnull.study.sweep import cells_of
from nonnull.tables.models.base import Question

DEFAULTS = read_config(ROOT / "config.yaml")
MINE = {"n": 100, "zeta": 0.1, "effect": 1}


def load(*overrides):
    config = load_config([DEFAULTS, *overrides])
    check_config(config)
    return config


def mine(**settings):
    return {"only": "mine", "experiments": {"mine": MINE | settings}}


def matrix(**keys):
    return {"datasets": [{"path": __file__, "samples": __file__} | keys]}


def settings_of(config):
    return {name: each.settings for name, each in chosen_experiments(config).items()}


def cells(override):
    return cells_of(chosen_experiments(load(override))["mine"].settings, seed=0)


def test_a_dataset_has_every_option_of_the_library(tmp_path):
    options = {field.name for kind in (TableOptions, Question) for field in fields(kind)}
    of_a_table = set(signature(nonnull.estimate).parameters) - {"table"}
    of_a_matrix = set(signature(nonnull.compare).parameters) - {"values", "groups"} | {"group"}
    assert options - {"own_family", "directed"} | {"sets", "names"} == of_a_table
    assert set(Dataset.model_fields) == of_a_table | of_a_matrix | {"name", "path", "matrix"}
    (path := tmp_path / "1 screen.csv.gz").touch()
    given = {"path": str(path), "name": "other", "sigma": "5e-1", "interval": "true", "column": 2}
    bare, full = load({"datasets": [str(path), given]}).datasets
    assert bare.name == "table_1_screen"
    assert full.options(0.1) == {"alpha": 0.1, "sigma": 0.5, "interval": True, "column": "2"}


def test_a_matrix_takes_every_option_of_compare():
    options = {
        "group": "arm",
        "control": "0",
        "treated": "b",
        "block": "day",
        "covariates": ["age"],
    }
    options |= {"thresholds": [0], "alpha": 0.1, "side": "below", "normalise": "none"}
    options |= {"relabellings": 200, "sheet": "a", "decimal": ",", "skip": 1}
    (dataset,) = load(matrix(**options | {"control": 0, "sets": __file__})).datasets
    assert dataset.is_matrix
    assert (list(dataset.files), dataset.options(0.05)) == (["path", "samples", "sets"], options)


@pytest.mark.parametrize(
    ("top", "own", "used"), [(0.1, None, 0.1), (1e-6, None, 0.01), (0.1, 0.002, 0.002)]
)
def test_no_top_level_alpha_is_too_small_for_the_matrices(top, own, used):
    config = load({"alpha": top, "correlated_matrices": {"alpha": own}})
    assert config.correlated_matrices.level(config.alpha) == used


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"datasets": ["nothing.csv"]}, "datasets.0: path: there is no file"),
        ({"datasets": [{"path": __file__, "colum": "z"}]}, "did you mean column"),
        ({"datasets": [{"path": __file__, "side": "up"}]}, "datasets.0: side must be"),
        ({"datasets": [__file__, __file__]}, "another dataset"),
        ({"datasets": {"path": __file__}}, "must be a list"),
        (matrix(samples="nothing.csv"), "datasets.0: samples: there is no file nothing.csv"),
        (matrix(sets="nothing.gmt"), "datasets.0: sets: there is no file nothing.gmt"),
        (matrix(column="z"), "column is for a result table, and this entry is a matrix"),
        (matrix(samples=None, block="day"), "block is for a matrix, and this entry is a result"),
        (matrix(samples=None, group="arm"), "group needs a sample sheet"),
        (matrix(samples=None, sets=__file__, rows="independent"), "give rows: correlated"),
        (matrix(matrix=False), "an entry with samples or a group is a matrix"),
        (matrix(thresholds=[-1]), "datasets.0: an absolute size cannot be -1"),
        (matrix(relabellings=5), "datasets.0: at this alpha, relabellings"),
        (matrix(normalise="tmm"), "datasets.0: normalise must be one of"),
        (matrix(control=False), "datasets.0.control: YAML read this as False; put it in quotes"),
        ({"correlated_matrices": {"shared_variance": 1}}, "shared_variance: must be less than 1"),
        ({"correlated_matrices": {"factor": 1}}, "did you mean factors"),
        ({"planning": {"corrections": "holm"}}, "planning.corrections"),
        ({"planning": {"cases": {"mine": {"n": 10}}}}, "planning: the effects are missing"),
    ],
)
def test_bad_datasets_and_plans(override, message):
    with pytest.raises(ConfigError, match=message):
        load(override)


def test_defaults_are_the_papers():
    found = settings_of(load())
    assert found["consistency"]["n"] == [2**power for power in range(7, 20)]
    assert len(cells_of(found["heat_map"], 0)) == 300
    assert [found[name]["trials"] for name in ("consistency", "heat_map", "baselines")] == [
        100,
        10,
        60,
    ]


@pytest.mark.parametrize(
    "spelling", ["1e4", "10_000", "10000.0", "1E+4", " 10000", 1e4, [10_000, "1e4"]]
)
def test_every_spelling_of_a_number_is_the_same_cell(spelling):
    assert cells(mine(n=spelling)) == cells(mine(n=10_000))


@given(st.floats(1e-6, 0.3))
def test_text_and_number_agree(alpha):
    assert load_config([{"alpha": f"{alpha:.17e}"}]) == load_config([{"alpha": alpha}])


@pytest.mark.parametrize("off", [None, False, "false", "null", "off"])
def test_an_override_keeps_the_other_defaults(off):
    found = settings_of(load({"experiments": {"heat_map": off, "pilot": {"trials": "3"}}}))
    assert "heat_map" not in found
    assert (found["pilot"]["trials"], found["pilot"]["zeta"]) == (3, [0.15])


def test_another_distribution_drops_the_old_parameters():
    config = load({"experiments": {"pilot": {"effect": {"distribution": "expon"}}}})
    assert settings_of(config)["pilot"]["effect"] == {"distribution": "expon"}


def test_any_parameter_can_be_swept():
    law = {"distribution": "gamma", "a": [1, 2, 3]}
    mixture = [{"effect": 0}, {"weight": [0.1, 0.3], "effect": law}]
    found = cells(mine(zeta=None, effect=None, mixture=mixture))
    assert len({cell.id for cell in found}) == 6
    assert found[-1].values["mixture_2_effect_a"] == 3
    assert [part["weight"] for part in found[-1].recipe["components"]] == [0.7, 0.3]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ({"alpha": "1.5"}, "alpha: must be less than 1"),
        ({"alpha": ""}, "alpha: must be a number"),
        ({"seed": True}, "seed: must be a number"),
        ({"format_version": 9}, "format_version: this nonnull reads up to 1"),
        ({"style": {"dip": 3}}, "style.dip: unknown key; did you mean dpi?"),
        ({"drosophila": {"pth": "x"}}, "drosophila.pth: unknown key; did you mean path?"),
        ({"only": "heatmap"}, "only: unknown experiment 'heatmap'; did you mean heat_map?"),
        ({"experiments": {"a b": MINE}}, "experiments.a b: a name must start with a letter"),
        ({"experiments": {"heatmap": {"trials": 2}}}, "did you mean heat_map?"),
        (mine(trails=3), "experiments.mine.trails: unknown key; did you mean trials?"),
        (mine(cases={"a": {"zet": 1}}), "mine.cases.a.zet: unknown key; did you mean zeta?"),
        (mine(mixture=[{"effect": 1, "wieght": 1}]), "did you mean weight?"),
        (mine(n=10.5), "experiments.mine.n: must be a whole number"),
        (mine(n="1e9"), "experiments.mine.n: must be less than or equal to 100000000"),
        (mine(zeta=[0.1, 2]), "experiments.mine.zeta: must be less than or equal to 1, got 2"),
        (mine(zeta="0,1"), "experiments.mine.zeta: must be a number"),
        (mine(effect=[]), "experiments.mine.effect: needs at least one value"),
        (mine(effect={"from": 0, "to": 1}), "a range needs the keys from, to and steps"),
        (mine(methods=["ks", "fwr"]), "mine.methods: unknown method 'fwr'; did you mean fwer?"),
        (mine(methods="fdp", alpha=0.4), "fdp is proved for alpha <= 0.31"),
        (mine(family="poison"), "unknown family 'poison'; did you mean poisson?"),
        (mine(family="binomial"), "binomial needs trials"),
        (mine(family="poisson", effect=-1), "Poisson effects must lie between 0 and inf"),
        (mine(family="poisson", sigma=2), "sigma applies to the gaussian family only"),
        (mine(effect={"distribution": "gama"}), "did you mean gamma?"),
        (mine(effect={"distribution": "gamma", "a": -1}), "scipy.stats.gamma does not allow"),
        (mine(zeta=None, effect=None, mixture=[{"weight": 0.5, "effect": 1}]), "must sum to 1"),
        (mine(figures={"f": {"x": "efect"}}), "unknown setting 'efect'; did you mean effect?"),
        (mine(follow_up_threshold=3), "3 must be among the thresholds"),
        (mine(trials="1e9"), "estimates, and the limit is 20,000,000"),
        (
            mine(**{key: {"from": 0.1, "to": 1, "steps": 9999} for key in ("zeta", "effect")}),
            "experiments.mine: this sweep has 99,980,001 cells, and the limit is 10,000",
        ),
    ],
)
def test_a_mistake_is_named(override, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        load(override)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(tmp_path, encoding):
    (tmp_path / "c.yaml").write_bytes("# é\r\nalpha: 1e-3\r\n".encode(encoding))
    assert load(read_config(tmp_path / "c.yaml")).alpha == 0.001


@pytest.mark.parametrize(
    ("text", "message"),
    [("seed: 1\nseed: 2", "line 2: seed is given twice"), ("style:\n\tdpi: 9", "not tabs")],
)
def test_broken_yaml(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(ConfigError, match=message):
        read_config(tmp_path / "c.yaml")


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda p: p.name)
def test_examples_are_valid(path):
    assert any(each.figures for each in chosen_experiments(load(read_config(path))).values())


def test_the_rules_import_no_numerical_library():
    rules = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    modules = re.findall(r"^from (nonnull\S+) import", rules, re.MULTILINE)
    code = f"import sys, {', '.join(modules)}; sys.exit('numpy' in sys.modules)"
    assert len(modules) > 5
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
