"""What columns are usually called."""

import re

_NAMES = {
    "estimate": "log2foldchange logfc log2fc lfc beta betahat b effect effectsize estimate coef "
    "coefficient logor",
    "odds_ratio": "or oddsratio",
    "se": "lfcse se stderr stderror standarderror sebeta sebetahat logorse",
    "z": "z zscore zscores zvalue zvalues zstat zstatistic",
    "t": "t tstat tvalue tstatistic tscore",
    "stat": "stat statistic teststatistic",
    "p": "p pvalue pvalues pval pvals prt prz waldpvalue",
    "adjusted": "padj adjp adjpval adjpvalue padjusted adjustedpvalue fdr waldfdr q qval qvalue",
    "df": "df dof dftotal dferror degreesoffreedom",
    "level": "basemean aveexpr logcpm",
    "frequency": "count counts freq frequency weight",
    "variant": "snp snpid rsid variantid markername",
    "locus": "chr chrom chromosome",
    "identifier": "id gene genes geneid genename genesymbol symbol name targetname feature probe "
    "probeid index",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
LABELS = ("identifier", "variant")


def plain(name: str) -> str:
    """The name without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def role_of(name: str) -> str | None:
    """What a column of this name usually holds. A condition may come first: `treated|z`."""
    return _ROLES.get(plain(name)) or _ROLES.get(plain(name.rpartition("|")[2]))


def condition_of(name: str) -> str:
    """`treated` for `treated|z`, and "" for a name with no condition."""
    return "" if plain(name) in _ROLES else plain(name.rpartition("|")[0])
