"""Effects and errors of real designs, against R's limma with its own model matrix."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import nonnull

pytestmark = pytest.mark.slow

# limma-trend on log counts per million, as its guide has it, but with median-of-ratios factors.
SCRIPT = """
suppressMessages(library(limma))
arguments <- commandArgs(trailingOnly = TRUE)
values <- as.matrix(read.delim(paste0(arguments[1], ".tsv.gz"), row.names = 1))
sheet <- read.delim(paste0(arguments[1], ".samples.tsv"))
if (all(values == round(values))) {
  values <- values[rowMeans(values) >= 10, ]
  logs <- log(values[rowSums(values == 0) == 0, ])
  factors <- exp(apply(logs - rowMeans(logs), 2, median))
  values <- log2(t(t(values) / factors) + 0.5)
}
design <- model.matrix(as.formula(arguments[2]), sheet)
fit <- eBayes(lmFit(values, design), trend = TRUE)
tested <- grep(arguments[3], colnames(design))
table <- topTable(fit, tested, number = Inf, sort.by = "none")
table$se <- fit$stdev.unscaled[, tested[1]] * sqrt(fit$s2.post)
write.csv(table, arguments[4])
write.csv(values, arguments[5])
"""
WILD_TYPE = "~ relevel(factor(group), 'wt') * factor(minute)"
# The study, our design and contrast, and R's design and a pattern for its coefficients.
CASES = [
    ("mammary", "~ cell_type + status", "status,virgin,lactate", "~ cell_type + status", "virgin"),
    (
        "mammary",
        "~ cell_type * status",
        "cell_type:status=virgin",
        "~ cell_type * status",
        ":.*vir",
    ),
    ("mammary", "~ cell_type * status", "cell_type:status", "~ cell_type * status", ":"),
    ("fission", "~ group * C(minute)", "minute,30,0", WILD_TYPE, "^factor.minute.30"),
    ("fission", "~ group * C(minute)", "group:C(minute)", WILD_TYPE, ":"),
    ("copd", "~ gender + fev1pp_utah", "fev1pp_utah", "~ gender + fev1pp_utah", "fev1"),
]


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    needs = "quit(status = !nzchar(system.file(package = 'limma')))"
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", needs]).returncode:
        pytest.skip("needs R with limma")
    path = tmp_path_factory.mktemp("limma") / "fit.R"
    path.write_text(SCRIPT)
    return path


@pytest.mark.parametrize(("study", "design", "contrast", "in_r", "pattern"), CASES)
def test_effects_and_errors(study, design, contrast, in_r, pattern, script, shared, tmp_path):
    stem, outputs = shared / "data/matrices" / study, [tmp_path / "table", tmp_path / "logs"]
    subprocess.run(["Rscript", script, stem, in_r, pattern, *outputs], check=True)
    limma, logs = (pd.read_csv(path, index_col=0) for path in outputs)
    sheet = pd.read_csv(f"{stem}.samples.tsv", sep="\t", index_col=0)
    options = {"samples": sheet, "design": design, "contrast": contrast, "relabellings": 100}
    found = nonnull.compare(logs, thresholds=[0], **options).features
    assert np.corrcoef(np.log(found["p_value"]), np.log(limma["P.Value"]))[0, 1] > 0.998
    if "logFC" not in limma:
        return
    np.testing.assert_allclose(found["effect"], limma["logFC"], atol=1e-9)
    # The trend is a polynomial here, and a spline in limma.
    ratios = found["se"].to_numpy() / limma["se"].to_numpy()
    assert (np.quantile(np.abs(np.log(ratios)), [0.5, 0.99]) < [0.02, 0.15]).all()

    from_raw = nonnull.compare(f"{stem}.tsv.gz", thresholds=[0], **options).features
    assert from_raw["feature"].tolist() == list(map(str, limma.index))
    assert np.corrcoef(from_raw["effect"], limma["logFC"])[0, 1] > 0.995
    assert 0.95 < np.median(from_raw["se"].to_numpy() / limma["se"].to_numpy()) < 1.05
