"""What `nonnull compare` says of a matrix."""

from nonnull import __version__
from nonnull.arrays import Integers
from nonnull.report import counts as of_counts
from nonnull.report.document import Document, Drawing
from nonnull.report.screen_messages import rows_accounted_for
from nonnull.report.wording import SIDE_WORDS, confidence, file_name, percent
from nonnull.results.counts import Counts, MatrixResult
from nonnull.results.effects import Effect
from nonnull.spelling import quoted


def finding(result: MatrixResult) -> str:
    """In plain words, with the assumption that matters."""
    found = of_counts.finding(result.counts, result.terms)
    assumed = main_assumption(result.terms.rows_are, result.assume_gaussian)
    return " ".join([found, *what_changes(result), *result.account.caveats, assumed])


def what_changes(result: MatrixResult) -> list[str]:
    """A mean, or a plain difference of two groups, needs no explaining."""
    effect = result.effect
    if effect.is_mean or (effect.control is not None and not effect.at):
        return []
    return [f"A change is {result.unit}."]


def main_assumption(rows_are: str, assume_gaussian: bool) -> str:
    return (
        f"The {rows_are} may be correlated in any way; the margin for that is measured, not "
        f"proved. This assumes independent samples{', and Gaussian noise' * assume_gaussian}."
    )


def exchangeability(effect: Effect) -> str:
    """What makes the permutation test exact, as said of the features' joint distribution."""
    if effect.is_mean:
        return "is symmetric about 0"
    if effect.control is not None:
        return "is the same in both groups, their correlations included"
    return f"does not depend on {quoted(effect.name)}, their correlations included"


def sentence(counts: Counts, effect: Effect, unit: str, assume_gaussian: bool) -> str:
    """The finding in full, for a paper: at the mildest threshold, and at a further one."""
    n, count, level = counts.n, counts.count[counts.mildest], confidence(counts.alpha)

    def beyond(index: int) -> str:
        if effect.is_joint:
            return "other than 0"
        return f"{SIDE_WORDS[counts.side]} {counts.thresholds[index]:g}"

    if count == 0:
        text = (
            f"At {level} confidence, the data do not show that any of the {n:,} effects is "
            f"{beyond(counts.mildest)}, which is no proof that none is"
        )
    else:
        text = (
            f"With {level} confidence, at least {count:,} of the {n:,} effects "
            f"({percent(count / n)}) are {beyond(counts.mildest)}"
        )
        if further := of_counts.further_with_counts(counts):
            middle = further[len(further) // 2]
            text += f", and at least {counts.count[middle]:,} are {beyond(middle)}"
    gaussian = ", assuming Gaussian noise" if assume_gaussian else ""
    return (
        f"{text}, where an effect is {unit} (nonnull {__version__}, for any "
        f"correlation between features{gaussian})."
    )


def counts_document(
    result: MatrixResult,
    holm: Integers | None,
    *,
    draw_counts: Drawing,
    draw_volcano: Drawing,
    draw_samples: Drawing,
) -> Document:
    """The finding, its table and its figures. `holm` is Holm's count, for the long forms."""
    account, n = result.account, result.counts.n
    title = f"How many effects are in {file_name(account)}"
    document = Document.about(account, title, [finding(result)])
    # With pooled or control features, the summary itself says what became of the rows.
    if not any(one.topic == rows_accounted_for.__name__ for one in account.messages):
        left_out = account.source["rows"] - n
        why = f" and {left_out:,} are left out (--verbose says why)" if left_out else ""
        document.footer = [f"{account.summary} {n:,} are tested{why}."]
    of_counts.add_counts(
        document,
        result.counts,
        result.terms,
        is_chosen=result.is_chosen,
        others={"Holm's count": holm},
        estimates=result.estimates,
    )
    document.add(
        None,
        "Holm's count trusts each feature's own test far into its tail; the bound does not.",
        only="verbose",
    )
    if result.effect.is_joint:
        caption = "How much each feature varies with the tested term, and the evidence for that."
    else:
        document.add_figure(
            draw_counts,
            "The bound counts effects without naming them. Holm's method counts those that it can "
            "name. Taking the features to be independent lets shared noise pass for effects.",
        )
        caption = "A volcano plot. Dotted lines mark the thresholds."
    document.add("The features", only="page")
    document.add_figure(draw_volcano, caption)
    document.add("The samples", only="page")
    document.add_figure(
        draw_samples,
        "The samples' first two principal components. Look for a sample far from its group, and "
        "for clusters that are not the groups.",
    )
    return document
