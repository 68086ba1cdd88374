import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonnull import Gaussian, estimate
from nonnull.formats.options import TableOptions
from nonnull.io import streams
from nonnull.tables.loading import load
from nonnull.tables.tails import rounding_error

N = 6000
SE = np.random.default_rng(1).uniform(0.1, 0.5, N)
WELCH = np.random.default_rng(2).uniform(2, 4, N)


def null_tests(df):
    t = stats.t.rvs(df, size=N, random_state=0)
    return t, 2 * stats.t.sf(abs(t), df)


def written(values, form):
    return np.array([float(format(value, form)) for value in values])


def loaded(columns, **options):
    return load(pd.DataFrame(columns), TableOptions(**options))


@pytest.mark.parametrize("df", [2, 4.37, 40])
@pytest.mark.parametrize("name", ["t", "z"])
def test_null_t_statistics_give_their_df_and_no_effects(df, name):
    t = np.random.default_rng(0).standard_t(df, 2000)
    p = written(2 * stats.t.sf(abs(t), df), ".3g")
    result = estimate({name: t.round(3), "P.Value": p}, thresholds=0, method="ks")
    assert result.one_side.dataset.model.family.df == pytest.approx(df, rel=0.01)
    assert "degrees of freedom" in result.sentence
    assert result.count[0] == 0


@pytest.mark.parametrize("df", [2, 4.37, 40])
@pytest.mark.parametrize(("name", "form"), [("t", ".3g"), ("z", ".2g"), ("stat", ".4f")])
def test_df_comes_from_rounded_p_values(df, name, form):
    t, p = null_tests(df)
    dataset = loaded({name: t.round(3), "P.Value": written(p, form)})
    assert dataset.model.family.df == pytest.approx(df, rel=0.02)
    assert (dataset.relaxed, dataset.account.warnings) == (False, ())


@pytest.mark.parametrize("tail", [stats.t.sf, stats.t.cdf])
def test_df_comes_from_one_sided_p_values(tail):
    t, _ = null_tests(3)
    result = estimate({"statistic": t, "p": tail(t, 3)}, thresholds=0)
    assert "t statistics with 3 degrees of freedom" in result.sentence
    assert result.count[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "df", [WELCH, np.repeat([30, 2], [N - 100, 100]), np.repeat([1e6, 2], [N - 100, 100])]
)
@pytest.mark.parametrize("name", ["t", "z", "statistic", "estimate"])
def test_df_that_differs_by_row_gives_no_effects(df, name):
    t, p = null_tests(df)
    columns = {name: t * SE, "std.error": SE} if name == "estimate" else {name: t}
    asked = {"thresholds": 0, "side": "absolute", "rows": "correlated", "alpha": 0.02}
    assert estimate(columns | {"p.value": p}, **asked).count == 0 < estimate(t, **asked).count


def test_a_few_rows_with_more_df_leave_only_the_weaker_model():
    t, p = null_tests(np.repeat([4, 40], [N - 200, 200]))
    dataset = loaded({"t": t, "p": p})
    assert (dataset.model.family.df, dataset.relaxed) == (4, True)


@pytest.mark.parametrize("name", ["df", "parameter"])
def test_a_df_column_is_read_to_its_end(name):
    result = estimate({"statistic": null_tests(3)[0], name: [50] * (N - 1) + [3]}, thresholds=0)
    assert "t statistics with each row's own degrees" in result.sentence
    assert "from 3 to 50" in " ".join(result.to_dict()["read"])


@pytest.mark.parametrize(("form", "p_form"), [(".2f", ".3f"), (".2g", ".1g"), (".4f", ".2e")])
def test_rounding_and_a_floor_are_not_taken_for_heavy_tails(form, p_form):
    z = np.random.default_rng(0).normal(np.repeat([0, 3, 12], [N - 400, 300, 100]))
    p = written(np.maximum(2 * stats.norm.sf(abs(z)), 2.2e-16), p_form)
    for columns in (
        {"stat": written(z, form)},
        {"beta": written(z * SE, form), "se": written(SE, form)},
        {"OR": written(np.exp(z * SE), form), "se": written(SE, form)},
    ):
        dataset = loaded(columns | {"p": p})
        assert dataset.model.family == Gaussian()
        assert "p-values" not in " ".join(dataset.account.warnings)


@pytest.mark.parametrize(
    ("options", "warned"),
    [({"family": "gaussian"}, True), ({"sigma": 1}, True), ({"df": 3}, True), ({"df": 2}, False)],
)
@pytest.mark.parametrize("df", [2, WELCH])
def test_stated_noise_is_used_and_checked(options, warned, df):
    t, p = null_tests(df)
    dataset = loaded({"stat": t, "p": p}, **options)
    assert getattr(dataset.model.family, "df", None) == options.get("df")
    assert ("as few as 2 degrees" in " ".join(dataset.account.warnings)) == warned


@pytest.mark.parametrize(("sigma", "warned"), [(None, True), (1.1, False)])
def test_genomic_control_is_no_t(sigma, warned):
    z, p = null_tests(1e9)
    dataset = loaded({"beta": 1.1 * z * SE, "se": SE, "p": written(p, ".3g")}, sigma=sigma)
    assert isinstance(dataset.model.family, Gaussian)
    assert ("weaker than the statistic" in " ".join(dataset.account.warnings)) == warned
    assert dataset.model.values.std() / dataset.model.family.sigma == pytest.approx(1, abs=0.04)


def test_what_cannot_be_confirmed_is_said():
    z, p = null_tests(1e9)
    stray = np.where(np.arange(N) == z.argmax(), 0.5, p)
    for columns, said in (
        ({"stat": z}, "Nothing in the table shows"),
        ({"z": z, "p": p[::-1]}, "are of another test"),
        ({"z": z, "p": stray}, "In 1 row(s)"),
    ):
        notes = loaded(columns).account
        assert said in " ".join(notes.warnings + notes.read)


@pytest.mark.parametrize("cell", ["<0.001", "", "inf", "7"])
def test_a_row_is_used_whatever_its_p_value_holds(tmp_path, monkeypatch, cell):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 40_000)
    t, p = null_tests(5)
    frame = pd.DataFrame({"t": t, "p": np.where(np.arange(N) % 50, p.astype(str), cell)})
    frame.to_csv(tmp_path / "t.csv", index=False)
    for source in (frame, tmp_path / "t.csv"):
        model = load(source, TableOptions()).model
        assert (model.n, model.family.df) == (N, 5)


@given(st.integers(0, 99), st.integers(1, 6), st.sampled_from("fg"))
def test_the_rounding_is_found(seed, digits, kind):
    values = np.random.default_rng(seed).lognormal(0, 2, 300)
    rounded = written(values, f".{digits}{kind}")
    ratios = abs(values - rounded) / rounding_error(rounded)
    assert 0.9 < ratios.max() <= 1 + 1e-6
