import numpy as np
import pandas as pd
import pytest

from nonnull.study.correlated_matrices import draw_matrix, effects_in, try_matrix
from nonnull.study.figures.correlated_matrices import plot_correlated_matrices
from nonnull.study.figures.panels import Interval
from nonnull.study.summary import summarise_labelled
from nonnull.study.sweep import matrix_cells

SECTION = {"n": 300, "replicates": 4, "zeta": 0.1, "effect": 2.0, "factors": 2}


def cells(*shares, **changes):
    return matrix_cells(SECTION | changes | {"shared_variance": shares}, seed=0)


def test_the_factors_carry_the_stated_share_of_the_noise():
    (cell,) = cells(0.6, replicates=500)
    values, is_treated = draw_matrix(cell.recipe, seed=0, trial=0)
    effects = effects_in(cell.recipe)
    assert (np.sum(effects == 2), np.sum(effects == -2), np.sum(effects == 0)) == (15, 15, 270)
    noise = values - np.outer(effects, is_treated)
    assert noise.var(axis=1) == pytest.approx(1, abs=0.2)
    variances = np.linalg.svd(noise, compute_uv=False) ** 2
    assert variances[:2].sum() / variances.sum() == pytest.approx(0.6, abs=0.02)


def test_a_draw_depends_on_its_seed_cell_and_trial_alone():
    cell = cells(0.5)[0]
    assert cells(0, 0.5)[1] == cell
    first, again, *others = (
        draw_matrix(cell.recipe, *how)[0] for how in [(0, 0), (0, 0), (1, 0), (0, 1)]
    )
    assert np.array_equal(first, again)
    assert not any((first == other).any() for other in others)


@pytest.mark.slow
def test_only_the_bound_for_independent_rows_fails_and_the_figure_shows_it():
    rows = [
        {"cell": cell.id} | cell.values | row
        for cell in cells(0.7, 0)
        for trial in range(20)
        for row in try_matrix(trial, recipe=cell.recipe, seed=0, alpha=0.05)
    ]
    table, trials = summarise_labelled(pd.DataFrame(rows), {"resamples": 100, "level": 0.9}, 0)
    assert (len(table), len(trials), set(table["truth"])) == (8, 160, {0.1})
    failing = table.query("any_overestimate_low > 0.05")
    assert failing[["method", "shared_variance"]].to_numpy().tolist() == [["independent", 0.7]]

    errors, sizes = (
        {line.get_label(): list(line.get_ydata()) for line in ax.lines}
        for ax in plot_correlated_matrices(table, Interval("bootstrap", 0.9)).axes
    )
    assert errors["Sharp (independent rows)"][1] == failing["overestimate_rate"].item()
    assert sizes["Truth"] == [30, 30]
    holm = trials.query("method == 'holm'").groupby("cell", sort=False)["fraction"].median()
    assert sizes["Holm (FWER)"] == pytest.approx(300 * holm.to_numpy()[::-1])
