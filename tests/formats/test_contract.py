"""What every tool's reader must do."""

import runpy
from functools import cache

import numpy as np
import pytest
from running import ROOT
from tool_tables import CASES, DOWN, SIZE, UP, Study

from nonnull import estimate
from nonnull.formats.matrices import as_r_names_it
from nonnull.formats.options import TableOptions
from nonnull.formats.tools import FORMATS
from nonnull.planning.request import Request
from nonnull.tables.plan import plan_table

FORMS = {form.title: form for form in FORMATS}
each_form = pytest.mark.parametrize("title", CASES)


@cache
def with_effects(title):
    return CASES[title](Study(SIZE))


def in_memory(case):
    """Quicker to read than a file, for questions that are not about reading."""
    return case.table.replace("#NA", np.nan)


def saved(case, folder, names=str):
    path = folder / "table.tsv"
    case.table.rename(columns=names).to_csv(path, sep="\t", index=False, na_rep="NA")
    return path


def calls_for_action(result):
    return [w for w in result.warnings if w not in result.one_side.dataset.account.remarks]


@each_form
def test_no_effects_give_no_count_and_no_warning(title, tmp_path):
    case = CASES[title](Study(0))
    result = estimate(saved(case, tmp_path), side="absolute", **case.options)
    assert (result.one_side.dataset.format.title, result.rows, result.n) == (
        title,
        "correlated",
        case.n,
    )
    assert not result.count.any()
    assert calls_for_action(result) == []


@each_form
def test_effects_are_counted_in_their_direction_and_not_past_their_size(title, tmp_path):
    case = with_effects(title)
    frame = in_memory(case)

    def count(side, *thresholds, table=frame):
        return estimate(table, side=side, thresholds=thresholds, **case.options).count

    assert UP + DOWN - 2 <= count("absolute", 0, table=saved(case, tmp_path))[0] <= UP + DOWN
    if case.gives != "count":
        assert UP - 2 <= count("above", 0)[0] <= UP
        assert DOWN - 2 <= count("below", 0)[0] <= DOWN
    if case.gives == "sizes":
        smaller, exact = count("absolute", SIZE / 4, SIZE)
        assert exact == 0 < 0.45 * (UP + DOWN) < smaller
    elif case.gives != "z":
        with pytest.raises(ValueError, match=r"leave out \S*thresholds\S*\. No sizes") as refusal:
            count("absolute", 0, 1)
        assert ("nonnull.compare(" in str(refusal.value)) == FORMS[title].has_matrix


@pytest.mark.slow
@each_form
def test_a_table_that_r_has_read_and_written_is_the_same(title, tmp_path):
    case = with_effects(title)
    asked = {"side": "absolute", "thresholds": 0} | case.options
    expected = estimate(in_memory(case), **asked)
    found = estimate(saved(case, tmp_path, as_r_names_it), **asked)
    assert (found.one_side.dataset.format.title, found.count[0]) == (title, expected.count[0])
    assert [w for w in calls_for_action(found) if "times as wide" not in w] == []


@each_form
def test_sizes_support_a_plan(title):
    case = with_effects(title)
    pilot = {"pilot_replicates": 11, "groups": 2, "trust_pilot_size": True}
    request = Request(**pilot, side="absolute", replicates=[400])
    arguments = in_memory(case), TableOptions(**case.options), request
    if case.gives in ("count", "directions"):
        with pytest.raises(ValueError, match="cannot support a plan"):
            plan_table(*arguments)
    else:
        assert 0 < plan_table(*arguments).plan.discoveries[0] <= UP + DOWN


def test_every_form_is_in_the_docs_and_has_a_table_here():
    listing = runpy.run_path(ROOT / "docs/list_tools.py")
    assert listing["page"]() == listing["PAGE"].read_text()
    assert sorted(CASES) == sorted(FORMS)
