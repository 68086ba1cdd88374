"""A small table in each form of each tool, made from the same known effects.

Each has the tool's own header, and the rows that it writes which are no hypotheses.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

N, UP, DOWN, SIZE = 600, 60, 30, 1.5


class Study:
    """Estimates `b` with errors `se`, their ratio `z` and its `p`. With `df`, z is a t."""

    def __init__(self, size, df=None, seed=0):
        rng = np.random.default_rng(seed)
        self.size, self.df = size, df
        self.se = rng.uniform(0.08, 0.16, N)
        self.b = rng.normal(size * np.repeat([1, -1, 0], [UP, DOWN, N - UP - DOWN]), self.se)
        if df is not None:
            self.se = self.se * np.sqrt(rng.chisquare(df, N) / df)
        self.z = self.b / self.se
        self.p = 2 * (stats.norm if df is None else stats.t(df)).sf(abs(self.z))
        self.q = stats.false_discovery_control(self.p)
        self.level = rng.uniform(50, 900, N)
        self.genes = [f"gene{i}" for i in range(N)]
        self.snps = [f"rs{i}" for i in range(N)]
        self.at = 1000 + 37 * np.arange(N)

    def t(self, df):
        return Study(self.size, df)


@dataclass
class Case:
    """`gives` is "sizes", "z" for sizes in standard errors, "directions" or "count"."""

    table: pd.DataFrame
    gives: str
    options: dict = field(default_factory=dict)
    n: int = N


def frame(names, *columns):
    return pd.DataFrame(dict(zip(names.split(";"), columns, strict=True)))


def with_rows(table, count=N, **changed):
    """And copies of its first rows, with other values."""
    return pd.concat([table, table[:count].assign(**changed)], ignore_index=True)


def deseq2(s):
    names = ";baseMean;log2FoldChange;lfcSE;stat;pvalue;padj"
    table = frame(names, s.genes, s.level, s.b, s.se, s.z, s.p, s.q)
    return with_rows(table, 5, log2FoldChange=0.0, lfcSE=0.0, stat=0.0, pvalue=1.0)


def deseq2_lrt(s):
    # The fold change is of another level, which does not change.
    other = Study(0, seed=1)
    stat = s.z**2 + other.z**2
    table = deseq2(other)[:N].assign(stat=stat, pvalue=stats.chi2.sf(stat, 2))
    return Case(table, "count")


def deseq2_shrunken(s):
    kept = s.z**2 / (s.z**2 + 4)
    table = deseq2(s)[:N].assign(log2FoldChange=s.b * kept, lfcSE=s.se * kept**0.5)
    return Case(table.drop(columns="stat"), "sizes")


def galaxy(s):
    names = ["GeneID", "Base mean", "log2(FC)", "StdErr", "Wald-Stats", "P-value", "P-adj"]
    return Case(deseq2(s).set_axis(names, axis=1), "sizes")


def limma(s, df=20):
    s = s.t(df)
    return frame(";logFC;AveExpr;t;P.Value;adj.P.Val;B", s.genes, s.b, 5.0, s.z, s.p, s.q, -s.p)


def limma_write_fit(s):
    s, names = s.t(20), "A;Coef.(Intercept);Coef.b;t.(Intercept);t.b;P.value.(Intercept);P.value.b"
    return Case(frame(names, 5.0, s.level, s.b, s.level / s.se, s.z, 0.0, s.p), "sizes")


def edger(s, statistic):
    return frame(f";logFC;logCPM;{statistic};PValue;FDR", s.genes, s.b, 5.0, s.z**2, s.p, s.q)


def cuffdiff(s):
    names = "test_id;gene;sample_1;sample_2;status;value_1;log2(fold_change);test_stat;p_value"
    p = np.ceil(s.p / 5e-5).clip(1) * 5e-5
    changes = np.append(np.copysign(np.inf, s.b[0]), s.b[1:])
    table = frame(names, s.genes, "-", "a", "b", "OK", s.level, changes, -s.z, p)
    return Case(with_rows(table, 50, status="NOTEST", p_value=1.0), "directions")


def seurat(s):
    """Its filter on the fold change leaves only small p-values."""
    names = "p_val;avg_log2FC;pct.1;pct.2;p_val_adj;gene"
    p = np.append(s.p[:-1], 1e-3)
    table = frame(names, p, s.b, 0.5, 0.4, np.minimum(N * p, 1), s.genes)
    return Case(table[(abs(s.b) > 0.05) | (p == 1e-3)], "directions")


def seurat_conserved(s):
    names = ";a_p_val;a_avg_log2FC;a_pct.1;a_p_val_adj;max_pval;minimump_p_val"
    table = frame(names, s.genes, s.p, s.b, 0.5, np.minimum(N * s.p, 1), s.p, s.p**2)
    return Case(table[(abs(s.b) > 0.05) | (s.p == s.p.min())], "count")


def scanpy(s):
    table = frame("group;names;scores;logfoldchanges;pvals", "B", s.genes, s.z, np.nan, s.p)
    return Case(
        with_rows(table, group="T", scores=9.0, pvals=1e-19), "directions", {"only": "group=B"}
    )


def plink2(s):
    names = "#CHROM;POS;ID;A1;TEST;OBS_CT;OR;LOG(OR)_SE;Z_STAT;P;ERRCODE"
    table = frame(names, 1, s.at, s.snps, "A", "ADD", 900, np.exp(s.b), s.se, s.z, s.p, ".")
    table = with_rows(table, 3, OR=1e9, P=1e-99, ERRCODE="UNFINISHED")
    return Case(with_rows(table, TEST="AGE", OR=9.0, Z_STAT=20.0, P=1e-88), "sizes")


def plink_regression(s):
    s = s.t(200)
    table = frame(
        "CHR;SNP;BP;A1;TEST;NMISS;BETA;STAT;P", 1, s.snps, s.at, "A", "ADD", 204, s.b, s.z, s.p
    )
    for test in ("COV1", "ADDxCOV1"):
        table = with_rows(table, TEST=test, BETA=1.0, STAT=9.5, P=1e-17)
    return Case(table, "z")


def plink_assoc(s):
    names = "CHR;SNP;BP;A1;F_A;F_U;A2;CHISQ;P;OR"
    return Case(
        frame(names, 1, s.snps, s.at, "A", 0.2, 0.3, "G", s.z**2, s.p, np.exp(s.b)), "directions"
    )


def regenie(s):
    names = "CHROM;GENPOS;ID;ALLELE0;ALLELE1;TEST;BETA;SE;CHISQ;LOG10P;EXTRA"
    # In a fifth of the rows the Wald test is far too sure, and Firth's p-value is right.
    se = s.se / np.where(np.arange(N) % 5, 1, 3)
    table = frame(names, 1, s.at, s.snps, "A", "G", "ADD", s.b, se, s.z**2, -np.log10(s.p), np.nan)
    table = with_rows(table, 20, BETA=9.0, LOG10P=np.nan, EXTRA="TEST_FAIL")
    return Case(with_rows(table, TEST="ADD-INT_AGE", BETA=9.0, LOG10P=99.0), "sizes")


def regenie_burden(s):
    table = regenie(s).table[:N].assign(ID=s.genes, ALLELE0="ref", ALLELE1="M1.0.01")
    table = with_rows(table, ALLELE1="M2.0.01", BETA=9.0, LOG10P=99.0)
    return Case(table, "sizes", {"only": "ALLELE1=M1.0.01"})


def regenie_genes(s):
    masks = regenie_burden(s).table
    genes = masks[:N].assign(TEST="GENE_P", ALLELE0=np.nan, ALLELE1=np.nan, BETA=np.nan, SE=np.nan)
    return Case(pd.concat([masks, genes], ignore_index=True), "count")


def regenie_htp(s):
    names = "Name;Chr;Pos;Trait;Model;Effect;LCI_Effect;UCI_Effect;Pval"
    return Case(
        frame(names, s.snps, 1, s.at, "y", "ADD-WGR-FIRTH", np.exp(s.b), 0.1, 9.0, s.p), "count"
    )


def saige(s):
    names = "CHR;POS;MarkerID;AF_Allele2;BETA;SE;Tstat;var;p.value;p.value.NA;BETA_c;SE_c;p.value_c"
    # Every other estimate has an error far too large for its sound p-value.
    se = s.se * np.where(np.arange(N) % 2, 1, 30)
    score = s.b / s.se**2
    table = frame(
        names, 1, s.at, s.snps, 0.1, s.b, se, score, s.se**-2, s.p, s.p / 9, 5.0, 0.1, 0.0
    )
    return Case(table, "sizes")


def saige_gene(s):
    names = "Region;Group;max_MAF;Pvalue;Pvalue_Burden;BETA_Burden;SE_Burden"
    table = frame(names, s.genes, "lof", 0.01, s.p, s.p, s.b, s.se)
    return Case(with_rows(table, Group="Cauchy", max_MAF=np.nan), "count")


def bolt(s):
    names = "SNP;CHR;BP;GENPOS;ALLELE1;ALLELE0;BETA;SE;P_BOLT_LMM_INF;P_BOLT_LMM"
    p = [float(f"{value:.1E}") for value in s.p]
    return Case(frame(names, s.snps, 1, s.at, 0, "A", "G", s.b, s.se, p, p), "sizes")


def metal(s):
    names = (
        "MarkerName;Allele1;Allele2;FreqSE;Effect;StdErr;log(P);Direction;HetChiSq;HetDf;HetPVal"
    )
    rounded = s.b.round(4), s.se.round(4), np.log10(s.p).round(2)
    return Case(frame(names, s.snps, "a", "g", 0.01, *rounded, "+-", 30.0, 1, 1e-8), "sizes")


def gwas_ssf(s):
    names = (
        "chromosome;base_pair_location;effect_allele;beta;odds_ratio;standard_error;"
        "neg_log_10_p_value;hm_beta"
    )
    return Case(frame(names, 1, s.at, "A", "#NA", np.exp(s.b), s.se, -np.log10(s.p), 3.0), "sizes")


def tensorqtl_best(s):
    names = (
        "phenotype_id;num_var;true_df;variant_id;pval_nominal;slope;slope_se;pval_perm;pval_beta"
    )
    p_perm = np.ceil(1e4 * s.p) / 1e4
    return Case(frame(names, s.genes, 5000, 90, s.snps, s.p / 5000, 0.5, 0.1, p_perm, s.p), "count")


def tensorqtl_interactions(s):
    names = "phenotype_id;variant_id;b_gi;b_gi_se;pval_gi;tests_emt;pval_emt;pval_adj_bh"
    return Case(frame(names, s.genes, s.snps, 0.5, 0.1, s.p / 300, 300, s.p, s.q), "count")


def tensorqtl_pairs(s):
    s, names = s.t(90), "phenotype_id;variant_id;start_distance;af;pval_nominal;slope;slope_se"
    genes, snps = np.repeat(s.genes[:6], 100), np.tile(s.snps[:100], 6)
    return Case(frame(names, genes, snps, s.at, 0.2, s.p, s.b, s.se), "sizes")


def matrix_eqtl(s):
    s, snps, genes = s.t(90), np.tile(s.snps[:100], 6), np.repeat(s.genes[:6], 100)
    table = frame("SNP;gene;beta;t-stat;p-value;FDR", snps, genes, s.b, s.z, s.p, s.q)
    return Case(table, "sizes", {"column": "beta"})


def mageck_rra(s):
    names = "id;num;neg|score;neg|p-value;neg|fdr;neg|lfc;pos|score;pos|p-value;pos|fdr;pos|lfc"
    down, up = stats.norm.cdf(s.z).clip(2.5e-7), stats.norm.sf(s.z).clip(2.5e-7)
    return Case(
        frame(names, s.genes, 4, down**2, down, s.q, s.b, up**2, up, s.q, s.b), "directions"
    )


def mageck_guides(s):
    names = "sgrna;Gene;LFC;score;p.low;p.high;p.twosided;FDR"
    tails = stats.norm.cdf(s.z), stats.norm.sf(s.z)
    return Case(frame(names, s.genes, "a", s.b, abs(s.z), *tails, s.p, s.q), "directions")


def mageck_mle(s):
    names = "Gene;sgRNA;d7|beta;d7|z;d7|p-value;d7|fdr;d7|wald-p-value;d7|wald-fdr"
    permuted = Study(s.size, seed=1).p.round(3)
    return Case(frame(names, s.genes, 4, s.b, s.z, permuted, s.q, s.p, s.q), "z")


def drugz(s):
    names = "GENE;sumZ;numObs;normZ;pval_synth;rank_synth;fdr_synth;pval_supp"
    tails = stats.norm.cdf(s.z), stats.norm.sf(s.z)
    return Case(frame(names, s.genes, 3 * s.z, 9, s.z.round(2), tails[0], s.at, s.q, tails[1]), "z")


def msstats(s):
    s, names = (
        s.t(12 + np.arange(N) % 9),
        "Protein;Label;log2FC;SE;Tvalue;DF;pvalue;adj.pvalue;issue",
    )
    table = frame(names, s.genes, "a-b", s.b, s.se, s.z, s.df, s.p, s.q, np.nan)
    untested = dict.fromkeys(["SE", "Tvalue", "DF", "pvalue"], np.nan)
    return Case(with_rows(table, 40, log2FC=np.inf, **untested), "sizes")


def perseus(s):
    s, test = s.t(20), "Student's T-test"
    names = f"-Log {test} p-value a_b;{test} q-value a_b;{test} Difference a_b"
    names += f";{test} Test statistic a_b;Q-value;Reverse;Protein IDs"
    table = frame(names, -np.log10(s.p), s.q, s.b, s.b / (s.se + 0.1), 0.0, "", s.genes)
    return Case(with_rows(table, 30, Reverse="+"), "sizes")


def maaslin(s):
    s, names = s.t(40 + np.arange(N) % 99), "feature;metadata;value;coef;stderr;N;N.not.0;pval;qval"
    table = frame(names, s.genes, "diet", "vegan", s.b, s.se, 150, s.df, s.p, s.q)
    table = with_rows(table, metadata="age", value="age", coef=9.0, pval=1e-30)
    return Case(table, "sizes", {"only": "metadata=diet"})


def ancombc(s):
    s = s.t(30 + np.arange(N) % 20)
    names = (
        "taxon;lfc_(Intercept);lfc_b;se_(Intercept);se_b;W_(Intercept);W_b;p_(Intercept);p_b;q_b"
    )
    table = frame(names, s.genes, 5.0, s.b, 0.1, s.se, 50.0, s.z, 0.0, s.p, s.q)
    return Case(with_rows(table, 20, lfc_b=3.0, se_b=0.0, p_b=0.0), "sizes")


def broom_models(s):
    names = "outcome;term;estimate;std.error;statistic;p.value"
    table = frame(names, s.genes, "dose", np.exp(s.b), s.se, s.z, s.p)
    return Case(
        with_rows(table, term="(Intercept)", estimate=np.exp(2), statistic=2 / s.se), "sizes"
    )


def broom_anova(s):
    s = s.t(20)
    table = frame(
        "term;df;sumsq;meansq;statistic;p.value", "dose", 1, s.level, s.level, s.z**2, s.p
    )
    return Case(with_rows(table, term="Residuals", df=20, statistic=np.nan), "count")


def broom_tests(s):
    names = "statistic;p.value;parameter;method"
    return Case(frame(names, s.z**2, s.p, 1, "Kruskal-Wallis rank sum test"), "count")


CASES = {
    "DESeq2, Wald test": lambda s: Case(deseq2(s), "sizes"),
    "DESeq2, likelihood-ratio test": deseq2_lrt,
    "DESeq2, shrunken": deseq2_shrunken,
    "DESeq2, from Galaxy": galaxy,
    "limma, topTable or topTreat": lambda s: Case(limma(s, 12 + np.arange(N) % 9), "sizes"),
    "limma, write.fit, or a whole fit": limma_write_fit,
    "limma, F test": lambda s: Case(
        frame("b;c;AveExpr;F;P.Value;adj.P.Val", s.b, s.b, 5.0, s.z**2, s.p, s.q), "count"
    ),
    "edgeR, quasi-likelihood test": lambda s: Case(edger(s.t(20), "F"), "sizes"),
    "edgeR, exact, likelihood-ratio or treat test": lambda s: Case(edger(s, "LR"), "sizes"),
    "edgeR, several coefficients": lambda s: Case(
        edger(s, "LR").rename(columns={"logFC": "logFC.b"}), "count"
    ),
    "sleuth, Wald test": lambda s: Case(
        frame("target_id;pval;qval;b;se_b;mean_obs", s.genes, s.p, s.q, s.b, s.se, 4.0), "sizes"
    ),
    "sleuth, likelihood-ratio test, or aggregated": lambda s: Case(
        frame("target_id;pval;qval;test_stat;degrees_free", s.genes, s.p, s.q, s.z**2, 1), "count"
    ),
    "Cuffdiff": cuffdiff,
    "Seurat": seurat,
    "Seurat, conserved markers": seurat_conserved,
    "scanpy": scanpy,
    "PLINK 2, --glm": plink2,
    "PLINK 1.9, regression": plink_regression,
    "PLINK 1.9, --assoc or --model": plink_assoc,
    "PLINK, --adjust": lambda s: Case(
        frame("CHR;SNP;UNADJ;GC;BONF;FDR_BH", 1, s.snps, s.p, s.p**0.9, 1.0, s.q), "count"
    ),
    "REGENIE": regenie,
    "REGENIE, burden tests": regenie_burden,
    "REGENIE, gene-based tests": regenie_genes,
    "REGENIE, --htp": regenie_htp,
    "SAIGE": saige,
    "SAIGE, SAIGE-GENE+": saige_gene,
    "BOLT-LMM": bolt,
    "METAL": metal,
    "GWAS-SSF": gwas_ssf,
    "tensorQTL, cis permutations": tensorqtl_best,
    "tensorQTL, top interactions": tensorqtl_interactions,
    "tensorQTL, pairs": tensorqtl_pairs,
    "Matrix eQTL": matrix_eqtl,
    "MAGeCK, RRA": mageck_rra,
    "MAGeCK, guides": mageck_guides,
    "MAGeCK, MLE": mageck_mle,
    "drugZ": drugz,
    "MSstats": msstats,
    "Perseus": perseus,
    "MaAsLin": maaslin,
    "ANCOM-BC, primary or pairwise": ancombc,
    "ANCOM-BC, global or trend test": lambda s: Case(
        frame("taxon;W;p_val;q_val;diff_abn", s.genes, s.z**2, s.p, s.q, "FALSE"), "count"
    ),
    "broom, models": broom_models,
    "broom, ANOVA": broom_anova,
    "broom, tests": broom_tests,
    "GWAS, from another tool": lambda s: Case(
        frame("CHR;POS;Gene;BETA;P", 1, s.at, s.genes, s.b, s.p), "sizes"
    ),
    "gene expression, from another tool": lambda s: Case(
        frame("gene;logFC;p;FDR", s.genes, s.b, s.p, s.q), "count"
    ),
    "genomic, from another tool": lambda s: Case(
        frame("chr;start;end;z", 1, s.at, s.at + 9, s.z), "z"
    ),
}
