"""What is said about pooled features, control features, and features that one group lacks.

Names from the user's files arrive in quotes, and several of them as one list in words.
"""

from nonnull.results.messages import Kind, message
from nonnull.spelling import either

# Pooled features


@message(Kind.READ)
def genes_from(source: str, heading: str) -> str:
    column = f"the column {heading} of " if heading else ""
    return f"Features are pooled by {column}{source}."


@message(Kind.WARNING)
def several_genes(count: int, names: str) -> str:
    return f"{count:,} feature(s) are listed under several genes, and count for none: {names}."


@message(Kind.READ)
def without_gene(count: int, names: str) -> str:
    return f"Left out {count:,} feature(s) with no gene or protein to be pooled into: {names}."


@message(Kind.WARNING)
def many_without_gene(count: int, total: int, names: str) -> str:
    return (
        f"{count:,} of the {total:,} features have no gene or protein to be pooled into, and are "
        f"left out: {names}. Check that the names are spelled as in the matrix."
    )


@message(Kind.READ)
def pooled(rows_are: str, least: int, median: float, most: int) -> str:
    sizes = f"{least:,}" if least == most else f"{least:,} to {most:,} (median {median:g})"
    return f"Each of the {rows_are} is the mean of {sizes} normalised features."


@message(Kind.READ)
def pooled_with_gaps(left_out: int, overlap: float) -> str:
    return (
        "Each feature's own level is fitted and taken out, so that a missing value does not move "
        f"the mean. {left_out:,} features are left out for having a value in under {overlap:.0%} "
        "of the samples in which the fullest feature of their pool has one."
    )


@message(Kind.ASSUMPTION)
def effect_of_a_pool(rows_are: str) -> str:
    return (
        f"The effect of each of the {rows_are} is the mean of its pooled features' effects, so a "
        "guide that fails lowers it, and one that has another target too adds to it."
    )


@message(Kind.SUMMARY)
def rows_accounted_for(
    rows_are: str, tested: int, pooled_from: int | None, controls: int, left_out: int
) -> str:
    parts = [f"{tested:,} are tested"]
    if pooled_from is not None:
        parts = [f"{pooled_from:,} are pooled into the {tested:,} {rows_are} that are tested"]
    if controls:
        parts.append(f"{controls:,} are controls")
    if left_out:
        parts.append(f"{left_out:,} are left out (--verbose says why)")
    *first, last = parts
    return f"{', '.join(first)}{', and ' if first else ''}{last}."


# Control features


@message(Kind.READ)
def controls_matched(matched: int, names: int, rows: int, unknown: str) -> str:
    rest = f" Not in the matrix: {unknown}." if unknown else ""
    return f"{matched:,} of the {names:,} controls' names are found, in {rows:,} features.{rest}"


@message(Kind.READ)
def controls_by_mask(rows: int) -> str:
    return f"{rows:,} features are marked as controls."


@message(Kind.READ)
def controls_used(rows: int, units: int) -> str:
    pools = f", which count as {units:,} once pooled" if units < rows else ""
    return (
        f"The samples are normalised on {rows:,} control features alone{pools}. Those are not "
        "tested. The counts allow for no change to lie anywhere in a confidence interval for their "
        "median effect."
    )


@message(Kind.READ)
def size_factors_of_controls(pseudocount: float, least: float, most: float) -> str:
    return (
        f"They become log2((count + {pseudocount}) / size factor), corrected so that a small "
        f"count's bias is the same at every depth. The controls' size factors run from {least:.3g} "
        f"to {most:.3g}."
    )


@message(Kind.READ)
def shifted_by_controls() -> str:
    return "Each sample is shifted so that the controls agree."


@message(Kind.WARNING)
def controls_leave_doubt(count: int, low: float, high: float) -> str:
    return (
        f"By the {count:,} controls, an effect from {low:.2g} to {high:.2g} may be no change, and "
        "sizes, directions and lists count only what lies beyond that. More controls would narrow "
        "it."
    )


# Features that one group lacks


@message(Kind.CAVEAT)
def present_in_one_group(rows_are: str, counts: dict[str, int], by_chance: float) -> str:
    """`counts` is by the group that has them."""
    (group, count), *others = counts.items()
    first = f"{count:,} {rows_are} are" if count > 1 else f"1 of the {rows_are} is"
    second = "".join(f", and {n:,} only in {other}" for other, n in others)
    return (
        f"Apart from any count, {first} present only in {group}{second}, where chance would give "
        f"{_about(by_chance)}."
    )


@message(Kind.READ)
def presence_may_be_chance(rows_are: str, count: int, group: str, by_chance: float) -> str:
    return (
        f"Of the {rows_are} that are in most samples of {group} and in none of the other group, "
        f"{count:,} went unlisted as no clear excess: chance and the samples' depths would give "
        f"{_about(by_chance)}."
    )


def about_the_presence_list() -> str:
    whole = either(command="--features writes", python="present_in_one_group has")
    return f"The list is no guarantee, and absent may mean too scarce to detect. {whole} all of it."


def _about(expected: float) -> str:
    return "under 1" if expected < 1 else f"about {expected:,.0f}"
