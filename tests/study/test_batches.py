import pytest
from hypothesis import given
from hypothesis import strategies as st
from running import ROOT

from nonnull.study.batches import plan_batches
from nonnull.study.config.loading import load_config, read_config
from nonnull.study.experiments import chosen_experiments
from nonnull.study.resources import batch_needs
from nonnull.study.sweep import cells_of


def default_batches(folder, factor=1):
    """Each with its experiment's methods."""
    experiments = chosen_experiments(load_config([read_config(ROOT / "config.yaml")])).values()
    return [
        (batch, each.settings["methods"])
        for each in experiments
        for batch in plan_batches(
            each.cells, each.settings["trials"] * factor, [0.05], folder
        ).values()
    ]


def test_job_counts(tmp_path):
    def jobs(factor):
        return sum(
            1 + sum(len(batch.method_groups(question, methods)) for question in batch.questions)
            for batch, methods in default_batches(tmp_path, factor)
        )

    assert jobs(1) < 100
    assert 3 * jobs(1) < jobs(100) < 2000


def test_resources_grow_with_the_cell_the_methods_and_on_retry(tmp_path):
    batches = {batch.largest_n: batch for batch, _ in default_batches(tmp_path)}
    small, large = (batch_needs(batches[n], {}, 0) for n in (min(batches), 10**6))
    assert small.mem_mb(1, 1) < large.mem_mb(1, 1) < 2000
    assert large.mem_mb(2, 1) == pytest.approx(2 * large.mem_mb(1, 1), abs=1)
    assert large.minutes(3) == 4 * large.minutes(1)
    one, six = (batch_needs(batches[10**6], {"thresholds": [0]}, methods) for methods in (1, 6))
    assert large.minutes(1) < one.minutes(1) < six.minutes(1)


@given(
    st.lists(st.integers(1, 3 * 10**6), min_size=1, max_size=6, unique=True),
    st.integers(1, 200),
    st.randoms(),
)
def test_each_trial_is_planned_once_and_kept_batches_move_no_other(
    tmp_path_factory, sizes, trials, random
):
    folder = tmp_path_factory.mktemp("batches")
    cells = cells_of({"n": sizes, "zeta": [0.1, 0.2], "effect": [1, 2, 3]}, seed=0)
    batches = plan_batches(cells, trials, [0.05], folder)
    units = [unit for batch in batches.values() for unit in batch.units]
    planned = [(u["cell"], trial) for u in units for trial in range(u["start"], u["stop"])]
    assert sorted(planned) == sorted((cell.id, t) for cell in cells for t in range(trials))
    for batch in random.sample(list(batches.values()), len(batches) // 2):
        batch.keep()
    assert plan_batches(cells, trials, [0.05], folder) == batches


def test_methods_share_a_job_unless_they_have_been_run(tmp_path):
    cells = cells_of({"n": [10], "zeta": [0.1], "effect": [1]}, seed=0)
    (batch,) = plan_batches(cells, 1, [0.05], tmp_path).values()
    (question,) = batch.questions
    assert batch.method_groups(question, ["ks", "mle", "fdp", "sharp"]) == ["fdp+mle", "ks+sharp"]
    (batch.folder / question).mkdir(parents=True)
    for name in ("fdp+mle.csv", ".fwer.7.partial.csv"):
        (batch.folder / question / name).touch()
    assert batch.method_groups(question, ["mle", "fwer"]) == ["fdp+mle", "fwer"]
    assert batch.method_groups(question, ["ks"]) == ["ks"]


def test_large_datasets_are_drawn_once_for_all_methods(tmp_path):
    cells = cells_of({"n": [10**6], "zeta": [0.1], "effect": [1]}, seed=0)
    (batch,) = plan_batches(cells, 1, [0.05], tmp_path).values()
    assert batch.method_groups(*batch.questions, ["ks", "fdp"]) == ["fdp+ks"]
