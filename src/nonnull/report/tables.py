"""What `nonnull estimate` says of a result table."""

from typing import TYPE_CHECKING

import pandas as pd

from nonnull import __version__
from nonnull.report import counts as of_counts
from nonnull.report.document import Document, Drawing
from nonnull.report.wording import SIDE_WORDS, claim, confidence, file_name, percent
from nonnull.results.counts import Alternatives, Basis, Counts, Spread, TableResult
from nonnull.spelling import option

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def finding(result: TableResult) -> str:
    """In plain words, with its caveats and the assumption that matters."""
    basis = result.basis
    if basis.doubt:
        return withheld(basis.doubt)
    found = of_counts.finding(result.counts, basis.terms)
    return " ".join([found, *caveats(result), main_assumption(basis, basis.model)])


def withheld(doubt: str) -> str:
    return f"No finding can be quoted, because {doubt}."


def main_assumption(basis: Basis, model: str) -> str:
    rows = basis.terms.rows_are
    if basis.rows == "correlated":
        return f"This allows for correlated {rows}, and assumes that each one's own test is sound."
    return (
        f"This assumes independent {rows}, and {model}. If the {rows} share samples, batches or "
        f"controls, give {option('rows', 'correlated')}."
    )


def assuming(basis: Basis) -> str:
    correlated = " or positively correlated" if basis.rows == "correlated" else ""
    return f"assuming independent{correlated} rows and {basis.model}"


def caveats(result: TableResult) -> list[str]:
    """They belong to the finding, so that the number is not quoted without them."""
    counts, basis = result.counts, result.basis
    found = list(basis.account.caveats)
    is_small = (counts.count > 0) & (counts.count <= counts.n / 100)
    if basis.doubt_on_tails and is_small[counts.mildest]:
        found.append(f"Do not rely on so small a count yet: {basis.doubt_on_tails}")
    elif basis.doubt_on_tails and is_small.any():
        # The errors are too small at every size, not only at 0.
        found.append(f"Do not rely on a count of under 1% yet: {basis.doubt_on_tails}")
    if basis.approximate:
        found.append(f"Sizes are approximate: {basis.approximate}.")
    return found


def caveat_on_lists(basis: Basis) -> str | None:
    """However large the whole count is, a few false rows can be all of a set's."""
    doubt = basis.doubt_on_tails
    return doubt and f"Do not rely on a small count in a set or a short top list yet: {doubt}"


def sentence(result: TableResult) -> str:
    """The finding in full, for a paper."""
    counts, basis = result.counts, result.basis
    if basis.doubt:
        return withheld(basis.doubt)
    claims = [_formal_claim(result, counts.mildest)]
    if (further := _further_threshold(counts)) is not None:
        claims.append(_formal_claim(result, further))
    text = f"With {confidence(counts.alpha)} confidence, {', and '.join(claims)}"
    if counts.count[counts.mildest] == 0 and counts.upper is None:
        text = (
            f"At {confidence(counts.alpha)} confidence, the data do not show that any of the "
            f"{counts.n:,} effects is {_beyond(result, counts.mildest)}, which is no proof that "
            "none is"
        )
    if basis.terms.unit is not None:
        text += f", where an effect is {basis.effect}"
    method = "Simes" if basis.rows == "correlated" else result.method
    scope = "" if counts.simultaneous else " for a threshold chosen in advance"
    text += f" (nonnull {__version__}, {method} bound{scope}, {assuming(basis)})."
    return " ".join([text, *caveats(result)])


def _further_threshold(counts: Counts) -> int | None:
    """A middling one with a count or, failing that, the first with a telling upper bound."""
    if further := of_counts.further_with_counts(counts):
        return further[len(further) // 2]
    if counts.upper is None or not counts.simultaneous:
        return None
    return next((i for i in counts.outwards if counts.upper[i] < 0.5 and i != counts.mildest), None)


def _beyond(result: TableResult, index: int) -> str:
    side, terms = result.counts.side, result.basis.terms
    if terms.unit is None:
        return f"{side} 0" if terms.signed and side != "absolute" else "non-null"
    return f"{SIDE_WORDS[side]} {result.counts.thresholds[index]:g}"


def _formal_claim(result: TableResult, index: int) -> str:
    counts, n, beyond = result.counts, result.counts.n, _beyond(result, index)

    def amount(of_population: bool, word: str, ends: list[tuple[int, str]]) -> str:
        numbers, shares = [f"{count:,}" for count, _ in ends], [share for _, share in ends]
        count = f"{word} {' and '.join(numbers)} of the {n:,}"
        if not of_population:
            return f"{count} effects ({' to '.join(shares)}) are {beyond}"
        source = "that the rows are drawn from " if index == counts.mildest else ""
        return (
            f"{word} {' and '.join(shares)} of the effects in the population {source}are {beyond} "
            f"(in expectation, {count})"
        )

    of_population = counts.lower.of_population[index]
    least = counts.count[index], percent(counts.count[index] / n)
    if counts.upper_count is None:
        return amount(of_population, "at least", [least])
    most = counts.upper_count[index], percent(counts.upper_count[index] / n, up=True)
    if not of_population and result.basis.rows == "independent":
        return f"{amount(False, 'at least', [least])}, while {amount(True, 'at most', [most])}"
    return amount(of_population, "between", [least, most])


def which_to_believe(
    basis: Basis, what: str, if_independent: int | None, if_correlated: int
) -> str | None:
    """`what` names the two numbers."""
    if basis.doubt:
        return None
    independent = "none" if if_independent is None else f"{if_independent:,}"
    if basis.rows == "independent":
        return (
            f"Of the two, believe the {what} for independent rows ({independent}) only if the rows "
            "share no samples, batches or controls; if they do, believe that for correlated rows "
            f"({if_correlated:,}), and give {option('rows', 'correlated')}."
        )
    cause = "the rows were said to be correlated"
    if basis.sharing_tool:
        cause = f"the rows of {basis.sharing_tool} tables share samples"
    return (
        f"Of the two, believe the {what} for correlated rows ({if_correlated:,}), not that for "
        f"independent rows ({independent}): {cause}, and shared noise passes for effects."
    )


def which_count_to_believe(result: TableResult, others: Alternatives) -> str | None:
    first = result.counts.mildest
    independent = None if others.if_independent is None else others.if_independent[first]
    return which_to_believe(result.basis, "count", independent, others.if_correlated[first])


def counts_document(result: TableResult, others: Alternatives | None, draw: Drawing) -> Document:
    """The finding and its table. With the `others`, the long forms are there too."""
    counts, basis = result.counts, result.basis
    title = f"How many effects are in {file_name(basis.account)}"
    document = Document.about(basis.account, title, [finding(result)])
    if basis.doubt:
        return document
    either, other = "either, " if counts.directions else "", {}
    if others and basis.rows == "correlated":
        other = {f"{either}if independent": others.if_independent}
    elif others:
        other = {f"{either}if correlated": others.if_correlated}
    of_counts.add_counts(
        document, counts, basis.terms, is_chosen=result.is_chosen, others=other, rows=basis.rows
    )
    document.add(None, basis.no_sizes)
    if others is None:
        return document
    if counts.lower.of_population.any():
        population = (
            "A count 'in every' so many is the number expected among that many rows from the "
            "population that these were drawn from."
        )
        document.add(None, population, only="verbose")
    document.add(None, which_count_to_believe(result, others), only="verbose")
    document.add_figure(
        draw,
        "The bound counts effects without naming them. Bonferroni counts those that can be named.",
    )
    document.add("In full, for a paper", sentence(result), only="verbose")
    if others.spread is not None:
        _add_sensitivity(document, result, others, others.spread)
    return document


def add_rows(document: Document, draw_rows: Drawing, *, has_fit: bool) -> None:
    fit = " The line is the best fit of the exact model; the bound does not depend on it."
    document.add_figure(draw_rows, "The rows." + (fit if has_fit else ""))


def _add_sensitivity(
    document: Document, result: TableResult, others: Alternatives, spread: Spread
) -> None:
    moves, terms = others.sensitivity, result.basis.terms
    beyond = claim(terms, result.counts.side, moves["threshold"][0])
    table = {
        "sigma": [f"{sigma:.3g}" for sigma in moves["sigma"]],
        "noise is": moves["noise"].map({"exact": "exactly that", "at_most": "at most that"}),
        f"{beyond}, at least": moves["count"],
    }
    narrower = None
    if others.if_narrower is not None:
        narrower = (
            "Narrower noise can inflate the bound too. Allowing for it "
            f"({option('noise', 'at_most')}), at least {others.if_narrower:,} {beyond}."
        )
    document.add(
        "If the noise is not as stated",
        f"Most of the statistics lie around {spread.centre:.3g}, with a width of "
        f"{spread.width:.3g}, where the noise is stated as {spread.stated:.3g}.",
        pd.DataFrame(table),
        narrower,
        only="verbose",
    )

    def draw(ax: "Axes") -> None:
        from nonnull.report.plots.rows import plot_sensitivity

        label = f"{terms.rows_are.capitalize()} that {beyond}, at least"
        plot_sensitivity(ax, moves, spread.stated, spread.width, label)

    document.add_figure(
        draw, "Wider noise cannot be told from many small effects, so sigma has to be known."
    )
