import json
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml
from browser import rendered_html
from running import ROOT, SCREEN_ROWS, jobs_in, snakemake, write_config
from scipy import stats

import nonnull

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("small_run")]


@pytest.fixture
def results(small_run):
    return small_run[0] / "results-small"


@pytest.fixture
def table(results):
    return lambda name: pd.read_csv(results / f"{name}.csv", dtype={"cell": str})


def test_it_runs_every_rule_that_needs_no_network(results):
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = set(re.findall(r"^rule (\w+):", text, re.MULTILINE))
    assert len(rules) == len(list((ROOT / "scripts").glob("*.py"))) - 1
    # test_datasets.py runs that one.
    assert rules - {"compare_matrix"} == {path.stem for path in (results / "logs").iterdir()}


def test_figures_come_as_pdf_and_png(results):
    names = (
        "consistency heat_map baselines baselines_conservative poisson_binomial pilot drosophila "
        "baselines_sharp sharpness planning design_options correlated_matrices"
    )
    for name in names.split():
        assert (results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_consistency_follows_the_closed_form(table):
    """Far from 0, the bound is about zeta less the band's radius, over the share not yet passed."""
    rows = table("tables/consistency").query("effect == 3 and n == 100_000").iloc[0]
    t = np.linspace(0, 3, 100)
    radius = np.sqrt(np.log(40) / 2e5)
    expected = np.max(
        0.1 * (1 - stats.norm.cdf(t - 3) / stats.norm.cdf(t)) - radius / stats.norm.cdf(t)
    )
    assert rows["truth"] == 0.1
    assert expected - 0.002 < rows["median"] < 0.1


def test_sharp_lies_between_ks_and_the_limit(table):
    rare = "effect == 3 and threshold == 0"
    medians = table("tables/sharpness").query(rare).set_index("method")["median"]
    limit = table("tables/sharpness_limit").query(rare)["limit"].item()
    assert limit == pytest.approx(0.00705, rel=0.01)
    assert medians["ks"] < 0.002 < medians["sharp"] < 0.01


def test_heat_map_corners(table):
    shares = table("tables/heat_map").set_index(["zeta", "effect"])["above_half_rate"]
    assert (shares[0.01, 0.1], shares[0.3, 2]) == (0, 1)


def test_pilot_matches_the_paper(table):
    found = table("tables/pilot_follow_up").median(numeric_only=True)
    assert found["replicates"] == 8
    assert found["pilot_rejected"] == pytest.approx(0.003, abs=0.001)
    assert found["follow_up_rejected"] == pytest.approx(0.14, abs=0.005)


def test_truth_for_counts(table):
    truth = table("tables/poisson_binomial").groupby(["case", "threshold"])["truth"].first()
    assert truth["poisson", 3] == pytest.approx(0.2 * stats.beta.sf(0.2, 2, 5))
    assert truth["binomial", 0.5] == pytest.approx(0.1)


def test_screen_drops_empty_wells_and_flips_the_sign(table):
    rows = table("tables/drosophila").query("method == 'ks'").set_index("threshold")
    assert set(rows["n"]) == {SCREEN_ROWS}
    assert 450 < rows.loc[0.5, "count"] <= 600
    assert rows.loc[3, "count"] == 0


def test_any_trial_is_a_file_and_every_method_saw_it(small_run, results, table):
    folder, options = small_run
    cell = table("tables/baselines").query("n == 10_000 and effect == 2")["cell"].iloc[0]
    snakemake(folder, f"results-small/datasets/{cell}/trial-2.csv", *options)
    x = table(f"datasets/{cell}/trial-2")["statistic"]
    rows = table("trials/baselines").query("cell == @cell and trial == 2 and threshold == 1")
    found = rows.set_index("method")["fraction"]
    assert found["ks"] == pytest.approx(
        nonnull.lower_bound(x, thresholds=[1], method="ks").fraction[0]
    )
    for name, baseline in nonnull.baselines.BASELINES.items():
        assert found[name] == pytest.approx(baseline(x, thresholds=[1]).fraction[0])


def test_plans_keep_their_promises(table):
    rows = table("tables/planning").query("replicates == 8 and correction == 'bonferroni'").iloc[0]
    assert rows["achieved"] == pytest.approx(14_000, rel=0.02)
    assert 0.72 < rows["promised_over_achieved"] < 1
    assert (rows["any_failure_rate"], rows["no_worse_rate"]) == (0, 1)
    most = table("tables/design_options").groupby("pilot")["discoveries"].max()
    assert 400 < most["drosophila"] <= SCREEN_ROWS / 5 < most["simulated"] <= 15_000


def test_the_matrix_counts_more_than_simes_on_independent_rows(table):
    rows = table("tables/correlated_matrices").query("shared_variance == 0").set_index("method")
    assert list(rows["truth"]) == [0.2] * 4
    assert 0 < rows["median"]["holm"] < rows["median"]["simes"] < rows["median"]["compare"] < 0.2
    assert list(table("trials/correlated_matrices")) == list(table("trials/pilot"))


def test_a_dataset_gets_the_commands_answer(small_run, results):
    expected = nonnull.estimate(small_run[0] / "mine.csv", thresholds=[0, 1], method="ks")
    assert json.loads((results / "estimates/mine.json").read_text())["count"] == list(
        expected.count
    )


def test_claims_get_computed_verdicts(table):
    verdicts = table("claims").set_index("id")["verdict"]
    assert verdicts["binomial_needs_counting"] == verdicts["closest_distribution"] == "holds"
    assert verdicts["screen_genes"] == "fails"
    assert verdicts["extreme_points"] == "holds in part"
    assert verdicts["guarantee_at_large_n"] == "not tested"


def test_the_run_is_recorded_and_its_config_reproduces_it(small_run, results):
    provenance = json.loads((results / "run/provenance.json").read_text())
    assert provenance["packages"]["numpy"] == np.__version__
    if (ROOT / ".git").exists():
        assert provenance["commit"] in subprocess.check_output(
            ["git", "rev-list", "HEAD"], cwd=ROOT, text=True
        )
    resolved = yaml.safe_load((results / "run/config.yaml").read_text())
    assert resolved["experiments"]["baselines"]["n"] == [1000, 10_000]
    again = snakemake(small_run[0], "--configfile", results / "run/config.yaml", afresh=True)
    assert not jobs_in(again)


def test_the_report_opens_offline(small_run):
    folder, options = small_run
    snakemake(folder, "--report", folder / "report.html", *options)
    source = (folder / "report.html").read_text()
    assert "approaches the truth from below" in source
    assert "One row for each cell" in source
    shown = re.sub(
        r"<script.*?</script>", "", rendered_html(folder / "report.html"), flags=re.DOTALL
    )
    assert all(f">{name}<" in shown for name in ("Claims", "Datasets", "Figures", "Tables"))


def test_the_index_shows_every_figure_and_then_the_claims_offline(results, table):
    page = rendered_html(results / "index.html")
    assert page.count('src="data:image/png') == len(list(results.glob("figures/*.png"))) == 14
    order = ["Figure 1: Design options", "Figure 4: Heat map", "exceeds half of the true fraction"]
    order += ["Table: heat_map (6 rows)", "Figure 8:", "Your datasets", "Of 33 claims"]
    places = [page.rindex(words) for words in order]
    assert places == sorted(places)
    for link in re.findall(r'href="([^"]+)"', page):
        assert f'id="{link[1:]}"' in page if link.startswith("#") else (results / link).is_file()


def test_paper_builds_only_the_papers_figures_and_claims(tmp_path):
    output = snakemake(tmp_path, "paper", "--dry-run")
    figures = "design_options pilot consistency heat_map baselines poisson_binomial"
    drawn = set(re.findall(r"output: results/figures/(\w+)", output))
    assert drawn == {*figures.split(), "baselines_conservative"}
    assert {"claims", "index"} <= set(jobs_in(output))
    assert not re.search("sharpness|broken_assumptions|coverage_ashr|try_plans|matrices", output)


def test_a_run_ends_by_saying_what_to_open(tmp_path):
    write_config(tmp_path, only=["heat_map"], experiments={"heat_map": {"zeta": 0.1, "effect": 2}})
    ending = snakemake(tmp_path, "paper").splitlines()[-8:]
    assert "Made 1 figure, 1 table and the verdicts on the paper's claims in results/." in ending
    assert "Open results/index.html to see it all." in ending
    assert "Figure 4: Heat map" in (tmp_path / "results/index.html").read_text()
