"""The stated size of a pilot, against the degrees of freedom of its table."""

import re

import numpy as np
import pytest
from scipy import stats

from nonnull.formats.options import TableOptions
from nonnull.planning.request import Request
from nonnull.results.messages import Kind
from nonnull.tables.loading import load
from nonnull.tables.pilot import pilot_of

QUICK = "--replicates 40 --rows correlated"
EFFECTS = np.repeat([12.0, 0], [60, 540])


def t_table(df):
    t = stats.nct.rvs(df, EFFECTS, random_state=0)
    return {"t": t, "p": 2 * stats.t.sf(abs(t), df)}


def limma_table(residual, prior):
    """Drawn from limma's model, with a trend in the variances as voom leaves."""
    rng, n = np.random.default_rng(0), EFFECTS.size
    levels, variances = rng.uniform(0, 10, n), prior / rng.chisquare(prior, n)
    moderated = (prior + variances * rng.chisquare(residual, n)) / (prior + residual)
    trend = np.exp(-levels / 5)
    estimates = trend * rng.normal(EFFECTS, np.sqrt(variances))
    t = estimates / trend / np.sqrt(moderated)
    p = 2 * stats.t.sf(abs(t), prior + residual)
    return {"logFC": estimates, "AveExpr": levels, "t": t, "P.Value": p}


def welch_table():
    rng = np.random.default_rng(0)
    tested = stats.ttest_ind(rng.normal(size=(4, 600)), rng.normal(size=(7, 600)), equal_var=False)
    return {"t": tested.statistic, "df": tested.df}


def design(table, sizes, **request):
    return pilot_of(load(table, TableOptions()), Request(pilot_replicates=sizes, **request))


def kinds(pilot):
    return [message.kind for message in pilot.messages]


def advised(message):
    """The sizes that a message offers, after the one that it questions."""
    return re.findall(
        r"(?:give|about) (--pilot-replicates \d+(?:,\d+)?)", " ".join(message.split())
    )


@pytest.mark.parametrize(
    ("table", "sizes", "request_"),
    [
        (t_table(8), 5, {}),
        (t_table(8), (3, 7), {}),
        (t_table(8), 9, {}),
        (t_table(8), 9, {"paired": True}),
        (t_table(55), 60, {"groups": 1}),
        (t_table(67), 34, {"groups": 2}),
        (welch_table(), (4, 7), {}),
        (limma_table(4, 4.3), 3, {}),
        (limma_table(4, 60.5), 3, {"groups": 2}),
        (limma_table(6, 5.2), (3, 5), {}),
        (limma_table(19, 4.3), 20, {"paired": True}),
        ({"z": EFFECTS + np.random.default_rng(0).normal(size=600)}, 2, {}),
    ],
)
def test_nothing_is_said_of_a_table_that_is_rightly_described(table, sizes, request_):
    found = design(table, sizes, **request_)
    assert found.messages == ()


@pytest.mark.parametrize(
    ("table", "sizes", "paired", "covariates"),
    [
        (t_table(8), 9, True, 0),
        (t_table(8), 6, False, 2),
        (t_table(15), (8, 10), False, 1),
        (limma_table(19, 4.3), 20, True, 0),
        (limma_table(30, 4.3), 7, False, 0),
    ],
)
def test_an_ordinary_explanation_is_given_with_no_warning(table, sizes, paired, covariates):
    found = design(table, sizes, groups=2)
    assert (found.paired, found.covariates, kinds(found)) == (paired, covariates, [Kind.ASSUMPTION])
    assert "degrees of freedom" in found.messages[0].text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("df", "stated", "fitting"),
    [
        (18, "3", ["10", "19"]),
        (7, "4", ["4,5", "8"]),
        (20, "3,4", ["11", "21"]),
        (8, "1", ["5", "9"]),
    ],
)
def test_an_understated_pilot_stops_with_the_sizes_that_fit(run, df, stated, fitting):
    error = run(t_table(df), f"--pilot-replicates {stated} {QUICK}", 2)
    assert advised(error) == [f"--pilot-replicates {sizes}" for sizes in fitting]
    assert advised(run(t_table(df), QUICK, 2)) == advised(error)
    for flag in advised(error):
        record = run(t_table(df), f"{flag} {QUICK} --format json")
        assert "--pilot-replicates" not in " ".join(record["warnings"])
        assert record["discoveries"][0] > 0


def test_a_user_who_is_sure_can_go_on(run):
    words = f"--pilot-replicates 3 --groups 2 {QUICK}"
    assert "add --trust-pilot-size" in run(t_table(18), words, 2)
    sure = run(t_table(18), f"{words} --trust-pilot-size --format json")
    assert (sure["pilot_replicates"], sure["caveats"]) == (3, [])
    assert sure["discoveries"][0] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "stated", "could_inflate", "first_advice"),
    [
        (t_table(9), "4 --groups 2", True, "5,6"),
        (t_table(8), "5 --groups 1", True, "9"),
        (t_table(8), "7", True, "5"),
        (welch_table(), "3", True, "5,6"),
        (limma_table(58, 4.3), "3", True, "30"),
        (t_table(8), "10", False, "5"),
        (t_table(9), "11 --groups 2", False, "5,6"),
        (limma_table(8, 4.3), "30", False, None),
    ],
)
def test_a_doubtful_size_is_warned_of(run, table, stated, could_inflate, first_advice):
    def said(words):
        record = run(table, f"{words} {QUICK} --format json")
        return [w for w in record["warnings"] if "--pilot-replicates" in w], record

    (warning,), record = said(f"--pilot-replicates {stated}")
    assert bool(record["caveats"]) == could_inflate
    if any(record["discoveries"]):
        assert ("too high" in record["findings"][0]) == could_inflate
    assert not said(f"--pilot-replicates {stated} --trust-pilot-size")[0]
    if first_advice:
        assert advised(warning)[0] == f"--pilot-replicates {first_advice}"
        assert not said(advised(warning)[0])[0]


def test_pairs_pay_for_two_groups_and_have_the_df_of_one(run):
    one, inferred, stated = (
        run(t_table(8), f"--pilot-replicates 9 {words} {QUICK} --format json")
        for words in ("", "--groups 2", "--paired")
    )
    assert one["discoveries"] == inferred["discoveries"] == stated["discoveries"] != [0]
    assert 2 * one["cost"][0] == inferred["cost"][0] == stated["cost"][0]


@pytest.mark.parametrize(
    ("name", "right", "wrong"), [("null_limma", [5], 20), ("sex_limma", [34, (29, 40)], 3)]
)
def test_real_tables(shared, name, right, wrong):
    dataset = load(shared / f"data/tables/{name}.csv.gz", TableOptions())
    for sizes in right:
        found = pilot_of(dataset, Request(pilot_replicates=sizes))
        assert found.messages == ()
    assert Kind.WARNING in kinds(pilot_of(dataset, Request(pilot_replicates=wrong)))
