import numpy as np
import pytest
from helpers import Exponential, two_spike
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson
from nonnull.regions import REGIONS

each_method = pytest.mark.parametrize("method", REGIONS)
seeds = st.integers(0, 10**6)


@pytest.mark.slow
@each_method
@given(seed=seeds, shift=st.floats(-1e4, 1e4), scale=st.floats(1e-3, 1e3))
def test_shuffling_shifting_and_rescaling_change_nothing(method, seed, shift, scale):
    x, thresholds = two_spike(1000, 0.3, 2.5, seed), np.array([-0.5, 0, 0.7])
    options = {"method": method, "alpha": 0.01}
    plain = nonnull.lower_bound(x, Gaussian(0.9), thresholds, **options).fraction
    shuffled = np.random.default_rng(seed).permutation(x)
    moved = nonnull.lower_bound(
        x * scale + shift, Gaussian(0.9 * scale), thresholds * scale + shift, **options
    )
    assert (
        nonnull.lower_bound(shuffled, Gaussian(0.9), thresholds, **options).fraction == plain
    ).all()
    np.testing.assert_allclose(moved.fraction, plain, atol=2e-5 if method == "sharp" else 5e-6)


@each_method
@given(seed=seeds, thresholds=st.lists(st.floats(-4, 6), min_size=2, max_size=8))
@example(seed=0, thresholds=[2, 0])  # new effects lower the objective while cuts are still broken
def test_never_rises_with_the_threshold_and_keeps_their_order(method, seed, thresholds):
    x = two_spike(500, 0.4, 3, seed)
    bound = nonnull.lower_bound(x, Gaussian(0.9), thresholds, method=method)
    alone = nonnull.lower_bound(x, Gaussian(0.9), thresholds[0], method=method)
    assert list(bound.thresholds) == thresholds
    assert (np.diff(bound.fraction[np.argsort(thresholds)]) <= 0).all()
    assert bound.fraction[0] == pytest.approx(alone.fraction[0], abs=5e-5)


def test_least_favourable_distribution_fits_and_attains_the_bound():
    x = two_spike(4000, 0.2, 2)
    bound = nonnull.lower_bound(x, thresholds=[-1, 0, 0.5, 3], method="ks")
    for threshold, fraction, mixture in zip(
        bound.thresholds, bound.fraction, bound.least_favourable, strict=True
    ):
        fit = stats.kstest(
            x, lambda t, m=mixture: stats.norm.cdf(t[:, None] - m.effects) @ m.weights
        )
        assert fit.statistic <= np.sqrt(np.log(40) / 8000) * (1 + 1e-4)
        assert mixture.weights[mixture.effects > threshold].sum() == pytest.approx(
            fraction, abs=1e-5
        )


def test_result_as_table_and_plot():
    bound = nonnull.lower_bound(two_spike(2000, 0.3, 3))
    frame = bound.to_frame()
    assert list(frame) == ["threshold", "fraction", "count"]
    assert (frame["count"] == np.floor(2000 * frame["fraction"])).all()
    assert frame["threshold"].iloc[0] == 0
    assert frame["count"].iloc[0] > 400
    assert frame["count"].iloc[-1] == 0
    assert (frame["count"] > 0).sum() >= 8
    np.testing.assert_array_equal(bound.plot().lines[0].get_ydata(), bound.count)
    with pytest.raises(ValueError, match="read-only"):
        bound.fraction[0] = 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"x": [1, np.nan]}, "NaN.*position 1"),
        ({"x": [-np.inf, 1]}, "infinite"),
        ({"x": []}, "empty"),
        ({"x": [[1, 2], [3, 4]]}, "one-dimensional"),
        ({"x": ["a"]}, "real numbers"),
        ({"x": [1j]}, "complex"),
        ({"x": np.ma.array([1, 9], mask=[0, 1])}, "masked"),
        ({"alpha": 0}, "alpha"),
        ({"alpha": 1}, "alpha"),
        ({"alpha": np.nan}, "alpha"),
        ({"alpha": "0.05"}, "alpha"),
        ({"thresholds": [np.nan]}, "thresholds"),
        ({"thresholds": []}, "thresholds"),
        ({"method": "best"}, "method must be one of"),
        ({"side": "both"}, "side must be one of"),
        ({"simultaneous": "no"}, "simultaneous must be True or False"),
        ({"solver": "ecos"}, "solver must be one of"),
        ({"family": Gaussian}, "instance"),
        ({"x": [-1], "family": Poisson()}, "negative"),
        ({"x": [1.5], "family": Poisson()}, "whole"),
        ({"x": [11], "family": Binomial(10)}, "between 0 and trials=10"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        nonnull.lower_bound(**{"x": [0.0, 1.0], **arguments})


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "1", None, True])
def test_bad_family_parameters(value):
    with pytest.raises(ValueError, match="sigma"):
        Gaussian(value)
    with pytest.raises(ValueError, match="trials"):
        Binomial(value)


def test_a_family_that_runs_backwards_is_refused():
    class ByRate(Exponential):
        def cdf(self, x, effect):
            return 1 - np.exp(-x * effect)

    with pytest.raises(ValueError, match="rises with the effect"):
        nonnull.lower_bound(np.linspace(0.1, 3, 50), ByRate(), [1])


@pytest.mark.parametrize("solver", ["highs", "cvxpy"])
@each_method
@pytest.mark.parametrize(
    ("x", "family", "message"),
    [
        (two_spike(3000, 0, 0) / 2, Gaussian(), "lie between -0.* and 0.*narrower than sigma=1"),
        (np.full(200, 3.0), Gaussian(), "100.0% of the statistics equal 3.*filled in"),
        (np.full(200, 7), Poisson(), "equal 7.*vary less"),
    ],
)
def test_mismatch_says_where_and_why(x, family, message, method, solver):
    with pytest.raises(nonnull.ModelMismatchError, match=message):
        nonnull.lower_bound(x, family, [1e6], method=method, solver=solver)


rng = np.random.default_rng(0)


@pytest.mark.slow
@each_method
@pytest.mark.parametrize(
    ("x", "family", "threshold", "low", "high"),
    [
        ([2.5], Gaussian(), 3, 0, 0),
        ([0], Poisson(), 0, 0, 0),
        (np.zeros(500), Poisson(), 0, 0, 0),
        (np.full(500, 9), Binomial(9), 0.9, 0.8, 1),
        (np.append(two_spike(2000, 0.2, 3), 1e6), Gaussian(), 0, 0.14, 0.2),
        (np.append(two_spike(2000, 0.2, 3), [-1e300, 1e300]), Gaussian(), 0, 0.14, 0.2),
        (rng.poisson([5e6, 6e6] * 1000), Poisson(), 5.5e6, 0.44, 0.5),
        pytest.param(
            rng.poisson(rng.uniform(1e6, 9e6, 5000)),
            Poisson(),
            5e6,
            0.45,
            0.5,
            marks=pytest.mark.slow,
        ),
        pytest.param(
            rng.uniform(0, 1e6, 20_000), Gaussian(), 5e5, 0.47, 0.5, marks=pytest.mark.slow
        ),
        (two_spike(2000, 0.2, 3), Gaussian(), 1e300, 0, 0),
        (two_spike(2000, 0.2, 3), Gaussian(), -1e300, 0.96, 1),
        (rng.poisson(3, 300), Poisson(), -1, 1, 1),
        (rng.binomial(5, 0.5, 300), Binomial(5), 1, 0, 0),
    ],
)
def test_extreme_input(x, family, threshold, low, high, method):
    assert low <= nonnull.lower_bound(x, family, [threshold], method=method).fraction[0] <= high
    curve = nonnull.lower_bound(x, family, method=method).fraction
    assert ((curve >= 0) & (curve <= 1)).all()
