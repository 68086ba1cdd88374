"""A simulated table for each model that `nonnull estimate` has, with the options that it needs."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr


def effects(rng, n, size, share=0.15):
    return rng.normal(0, size, n) * (rng.random(n) < share)


def two_sided(t, df=None):
    return 2 * (ndtr(-abs(t)) if df is None else stdtr(df, -abs(t)))


def deseq2(rng, n):
    se = rng.uniform(0.1, 0.6, n)
    fold = rng.normal(effects(rng, n, 1.5), se)
    p = two_sided(fold / se)
    columns = {"baseMean": 10 / se**2, "log2FoldChange": fold, "lfcSE": se, "stat": fold / se}
    return columns | {"pvalue": p, "padj": np.minimum(p * n / pd.Series(p).rank().to_numpy(), 1)}


def t_test(rng, n, df):
    """Estimates, and standard errors that were estimated too."""
    sigma = rng.uniform(0.1, 0.6, n)
    return rng.normal(effects(rng, n, 1.5), sigma), sigma * np.sqrt(rng.chisquare(df, n) / df)


def limma(rng, n):
    fold, se = t_test(rng, n, 9.37)
    t, p = fold / se, two_sided(fold / se, 9.37)
    columns = {"logFC": fold, "AveExpr": rng.normal(5, 2, n), "t": t, "P.Value": p}
    return columns | {"adj.P.Val": np.sqrt(p), "B": abs(t) - 6}


def gwas(rng, n):
    se = rng.uniform(0.005, 0.03, n)
    beta = rng.normal(effects(rng, n, 0.08, 0.05), se)
    alleles = {"effect_allele": "A", "other_allele": "G"}
    columns = {"chromosome": 1, "base_pair_location": 100 * np.arange(n)} | alleles
    return columns | {"beta": beta, "standard_error": se, "p_value": two_sided(beta / se)}


def estimates(rng, n, digits=15):
    se = rng.uniform(0.1, 0.6, n)
    return {"beta": rng.normal(effects(rng, n, 1.5), se).round(digits), "se": se.round(digits)}


def own_df(rng, n):
    df = rng.integers(2, 12, n)
    fold, se = t_test(rng, n, df)
    columns = {"log2FC": fold, "SE": se, "Tvalue": fold / se, "DF": df}
    return columns | {"pvalue": two_sided(fold / se, df)}


def z_scores(rng, n, size=3.0, noise=1.0):
    return {"z": rng.normal(effects(rng, n, size), noise)}


def t_statistics(rng, n, df, noise=1.0):
    return {"t": rng.normal(effects(rng, n, 4), noise) / np.sqrt(rng.chisquare(df, n) / df)}


def welch(rng, n):
    df = rng.uniform(3, 10, n)
    return t_statistics(rng, n, df) | {"df": df}


def poisson(rng, n, exposure=1):
    return {"count": rng.poisson(exposure * (3 + abs(effects(rng, n, 20))))}


def binomial(rng, n, trials=50):
    return {"count": rng.binomial(trials, rng.beta(2, 8, n))}


def uneven_poisson(rng, n):
    exposure = rng.uniform(0.5, 5, n)
    return poisson(rng, n, exposure) | {"years": exposure}


def uneven_binomial(rng, n):
    trials = rng.integers(10, 2000, n)
    return binomial(rng, n, trials) | {"trials": trials}


def replicates(rng, n):
    return dict(zip("abcd", rng.normal(effects(rng, n, 2), 1, (4, n)), strict=True))


TABLES = {
    "DESeq2": (deseq2, ""),
    "limma": (limma, ""),
    "GWAS": (gwas, ""),
    "estimates": (estimates, ""),
    "estimates, exact": (estimates, "--noise exact"),
    "estimates, rounded": (lambda rng, n: estimates(rng, n, 2), ""),
    "estimates, own df": (own_df, ""),
    "z": (z_scores, ""),
    "z, wide": (lambda rng, n: z_scores(rng, n, size=40), ""),
    "z, rounded": (lambda rng, n: {"z": z_scores(rng, n)["z"].round(1)}, ""),
    "z, rejected": (lambda rng, n: z_scores(rng, n, noise=0.8), ""),
    "t, 4 df": (lambda rng, n: t_statistics(rng, n, 4), "--df 4"),
    "t, 30 df": (lambda rng, n: t_statistics(rng, n, 30), "--df 30"),
    "t, 500 df": (lambda rng, n: t_statistics(rng, n, 500), "--df 500"),
    "t, rejected": (lambda rng, n: t_statistics(rng, n, 8, noise=0.8), "--df 8"),
    "t, own df": (welch, ""),
    "p-values": (lambda rng, n: {"pvalue": two_sided(z_scores(rng, n)["z"])}, ""),
    "Poisson": (poisson, "--family poisson"),
    "Poisson, large": (lambda rng, n: poisson(rng, n, rng.lognormal(3, 1, n)), "--family poisson"),
    "Poisson, uneven": (uneven_poisson, "--family poisson --column count --exposure years"),
    "binomial": (binomial, "--family binomial --trials 50"),
    "binomial, uneven": (uneven_binomial, "--family binomial --column count --trials trials"),
    "replicates": (replicates, "--replicate-columns a,b,c,d"),
    "replicates, t": (replicates, "--replicate-columns a,b,c,d --family t"),
}


def write(path, make, rows, block=500_000):
    rng = np.random.default_rng(0)
    for first in range(0, rows, block):
        n = min(block, rows - first)
        table = pd.DataFrame({"id": [f"g{row}" for row in range(first, first + n)]} | make(rng, n))
        table.to_csv(path, index=False, header=first == 0, mode="a" if first else "w")
