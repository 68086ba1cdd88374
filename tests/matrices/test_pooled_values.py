"""Counts are summed and the rest averaged, however the matrix is stored or cut into pieces."""

import logging
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from single_cells import COUNTS, GENES, LOGS, OBS, assert_sums, pooled, told

from nonnull.io import matrix as matrix_io
from nonnull.io import pieces, sample_sheet, streams, text
from nonnull.matrices import reading
from nonnull.matrices.normalising import normalise_experiment
from nonnull.matrices.pooling import pool_sums
from nonnull.matrices.pooling.pooled_values import Pooling, pool_values

FORMS = [np.asarray, np.asfortranarray, sparse.csr_array, sparse.csc_matrix, sparse.coo_array]
FRAME = pd.DataFrame(COUNTS.T, GENES, OBS.index)
PAIRS = np.array([0, 0, 1, 1])


@settings(max_examples=80)
@given(
    st.integers(0, 10**6),
    st.sampled_from(FORMS),
    st.sampled_from(["counts", "none", "log"]),
    st.sampled_from([1, 20, 1000]),
    st.sampled_from(["f4", "f8"]),
    st.sampled_from([0, 0.3]),
)
def test_pools_are_those_of_pandas(seed, form, normalise, piece, dtype, missing):
    rng = np.random.default_rng(seed)
    values = rng.poisson(1, (5, 14)).astype(dtype) / (1 if normalise == "counts" else 3)
    values[rng.random(values.shape) < missing] = np.nan
    codes = rng.permutation([0, 1, 2, *rng.integers(-1, 3, 11)])
    # A column that is left out can hold anything.
    values[:, codes < 0] = -7
    pooling = Pooling(codes, normalise)
    with patch.object(pieces, "PIECE_VALUES", piece):
        found = pooling.values(pooling.sums(pieces.stored_matrix(form(values)))).values
    frame = pd.DataFrame(values.T, codes, dtype=float)[codes >= 0]
    groups = (np.log2(frame[frame > 0]) if normalise == "log" else frame).groupby(level=0)
    means = groups.mean()
    expected = {"counts": means.mul(groups.size(), axis=0), "none": means, "log": 2**means}
    assert_allclose(found, expected[normalise].T, rtol=1e-12)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("dtype", "value"), [("u1", 255), ("f4", 2**24 - 1), ("i4", 2**31 - 1)])
def test_sums_outgrow_the_stored_type(form, dtype, value):
    matrix = pieces.stored_matrix(form(np.full((2, 7), value, dtype)))
    assert_array_equal(Pooling(np.zeros(7, int), "auto").sums(matrix).sums, 7 * value)


def test_what_was_done_is_said():
    for values, options, expected, words in [
        ([1, 3, 0, 8], {}, [4, 8], "are summed."),
        ([1, 3.4, 2, 8], {}, [4, 10], "sums are rounded"),
        ([1.5, 3.5, 0, 8], {}, [2.5, 4], "averaged"),
        ([1, 3, 0, 8], {"are_intensities": True}, [2, 8], "1 value(s) are 0 or missing"),
        ([1, 4, 0, 8], {"normalise": "log"}, [2, 8], "averaged as logs"),
        ([1.5, -np.inf, 0.5, 1.5], {}, [1.5, 1], "-inf"),
    ]:
        options = {"normalise": "auto"} | options
        found, messages = pool_values(np.array([values], float), PAIRS, **options)
        assert_allclose(found, [expected])
        assert words in " ".join(one.text for one in messages)


@pytest.mark.parametrize("normalise", ["counts", "log"])
def test_a_sum_hides_no_negative_value(normalise):
    with pytest.raises(ValueError, match=r"1 value.* negative"):
        pool_values(np.array([[5.0, -1, 2, 3]]), PAIRS, normalise)


@pytest.mark.parametrize("fractional", [0, 0.3, 0.48, 0.52, 0.7, 1])
def test_normalising_reaches_the_verdict_that_it_would_without_pooling(fractional):
    rng = np.random.default_rng(0)
    values = rng.poisson(40, (50, 16)).astype(float)
    # Halves in both columns of a pool, so that their mean may be whole.
    values += np.repeat(np.arange(400).reshape(50, 8) < 400 * fractional, 2, axis=1) / 2
    sheet = pd.DataFrame({"donor": np.repeat(list("abcdefgh"), 2), "condition": [0] * 8 + [1] * 8})
    found, apart = (pooled(values, samples=sheet, pool=pool) for pool in ("donor", "none"))
    method = normalise_experiment(apart, "auto").method
    assert normalise_experiment(found, "auto").method == method
    assert ("summed" in " ".join(told(found).read)) == (method == "counts")


def test_whole_intensities_are_not_summed():
    names = [f"LFQ intensity s{i}" for i in range(8)]
    frame = pd.DataFrame([[10, 30, 0, 8, 1, 1, 2, 2], [0, 0, 1, 1, 1, 1, 2, 2]], ["p", "q"], names)
    sheet = pd.DataFrame({"sample": [name[-2:] for name in names], "donor": list("aabbccdd")})
    found = pooled(frame, samples=sheet.assign(condition=[0] * 4 + [1] * 4))
    assert_array_equal(found.values, [[20, 8, 1, 2], [np.nan, 1, 1, 2]])


@pytest.mark.parametrize("is_transposed", [False, True])
def test_text_is_pooled_in_blocks_and_limited_afterwards(tmp_path, monkeypatch, is_transposed):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000 if is_transposed else 6000)
    monkeypatch.setattr(sample_sheet, "_OPENING_BYTES", 100)
    monkeypatch.setattr(matrix_io, "MOST_VALUES", 100)
    monkeypatch.setattr(reading, "MOST_SAMPLES", 6)
    (FRAME.T if is_transposed else FRAME).to_csv(tmp_path / "m")
    OBS[::-1].to_csv(tmp_path / "s")
    assert_sums(pooled(tmp_path / "m", samples=tmp_path / "s"))
    with pytest.raises(ValueError, match=r"240 samples, and the limit is 6.*pool="):
        pooled(tmp_path / "m", samples=tmp_path / "s", pool="none")


@pytest.mark.parametrize("cell", ["7", " 7", '"7"', "1e2", "NA", "", "-inf", "1_0", "0x1", "low"])
def test_a_wide_table_reads_as_a_narrow_one_does(tmp_path, monkeypatch, cell):
    (tmp_path / "m").write_text(f'gene,a,b,c\ng,1,2,3\n"x, y" ,4,{cell},6\n007,1,2.5,3\nh,4,5,6\n')

    def outcome():
        try:
            found = pooled(tmp_path / "m", groups=None, pool=None)
        except ValueError as error:
            return str(error)
        return repr(found.values), list(found.features)

    narrow = outcome()
    monkeypatch.setattr(text, "_MOST_PANDAS_COLUMNS", 1)
    assert outcome() == narrow


def test_the_limit_on_samples_is_for_each_analysis(monkeypatch):
    monkeypatch.setattr(reading, "MOST_SAMPLES", 6)
    sheet = OBS.assign(kind=np.arange(240) % 2)
    assert pooled(FRAME, samples=sheet, by="kind").values.shape == (12, 12)
    with pytest.raises(ValueError, match="12 samples after pooling"):
        pooled(FRAME, samples=sheet, pool="donor,kind")
    monkeypatch.setattr(reading, "MOST_VALUES", 100)
    with pytest.raises(ValueError, match="12 pools have over 100 values"):
        pooled(FRAME, samples=sheet, by="kind")


def test_sparse_frames_and_matrices():
    assert_sums(pooled(FRAME.astype(pd.SparseDtype(int, 0)), samples=OBS))
    found = pooled(sparse.csr_array(COUNTS.T), samples=OBS)
    assert_array_equal(found.values, pooled(FRAME, samples=OBS).values)


def test_a_sparse_matrix_is_never_made_dense():
    """It would take 160 GB."""
    cells = np.arange(20_000)
    matrix = sparse.csc_array((np.ones(cells.size), (cells, cells)), shape=(10**6, cells.size))
    sheet = pd.DataFrame({"donor": cells % 4, "condition": cells % 2})
    assert pooled(matrix, samples=sheet).values.sum() == cells.size


def test_logs_of_many_cells_are_refused_in_any_form():
    frame = pd.DataFrame(np.tile(LOGS.T, 2), GENES)
    sheet = pd.concat([OBS, OBS], ignore_index=True)
    with pytest.raises(ValueError, match=r"not counts.*depth.*raw counts"):
        pooled(frame, samples=sheet)
    assert "depth" in told(pooled(frame, samples=sheet, normalise="none")).caveats[-1]


def test_a_large_matrix_shows_progress_and_is_only_sampled(monkeypatch, caplog):
    monkeypatch.setattr(pool_sums, "_VALUES_BETWEEN_REPORTS", 100)
    monkeypatch.setattr(pool_sums, "_MOST_INSPECTED", 100)
    with caplog.at_level(logging.INFO, "nonnull.progress"):
        assert_sums(pooled(FRAME, samples=OBS))
    assert caplog.messages == ["Pooled 100% of 2,880 values"]
