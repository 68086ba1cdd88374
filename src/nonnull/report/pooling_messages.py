"""What is said about columns that are not independent samples: cells, lanes and repeats.

Names arrive in quotes, and several as one list in words. A `column` is a bare heading, since the
advice gives it to an option.
"""

from nonnull.results.messages import Kind, message
from nonnull.spelling import option

# Pooling by the sample sheet


@message(Kind.SUMMARY)
def pooled_as_asked(columns: int, what: str, pools: int, headings: str) -> str:
    return f"By {headings}, {columns:,} {what} are pooled into {pools:,} samples in all."


@message(Kind.CAVEAT)
def pooled_by_subject(columns: int, what: str, pools: int, headings: str) -> str:
    return (
        f"Since {what} that share their {headings} are not independent, {columns:,} are pooled "
        f"into {pools:,} samples ({option('pool')} changes that)."
    )


@message(Kind.READ)
def pool_sizes(least: int, most: int, what: str) -> str:
    sizes = f"{least:,}" if least == most else f"from {least:,} to {most:,}"
    return f"A pooled sample has {sizes} {what}."


@message(Kind.WARNING)
def nothing_to_pool(headings: str) -> str:
    return f"No two columns of one group share their {headings}, so none is pooled by it."


@message(Kind.WARNING)
def subject_is_blank(count: int, headings: str, are_cells: bool) -> str:
    if are_cells:
        return f"Left out {count:,} cell(s) with no value of {headings}."
    return (
        f"{count:,} column(s) have no value of {headings}, and each is taken for a subject of its "
        "own. If some are repeats, fill it in."
    )


@message(Kind.WARNING)
def too_few_cells(count: int, least: int, names: str) -> str:
    return f"Left out {count:,} pool(s) of under {least} cells: {names}."


@message(Kind.READ)
def number_is_averaged(heading: str) -> str:
    return f"{heading} varies within a pooled sample, which takes its mean."


@message(Kind.READ)
def factor_is_mixed(heading: str, is_uneven: bool) -> str:
    if is_uneven:
        return f"Pooled samples mix the values of {heading}, so their shares of each are fitted."
    return f"Every pooled sample has the same mix of {heading}, which is left out of the design."


@message(Kind.WARNING)
def may_be_subjects(column: str) -> str:
    return (
        f"The few values of {column!r} are taken for kinds of subject, such as strains. If "
        f"each is one subject, its samples are not independent: give {option('pool', column)}."
    )


@message(Kind.CAVEAT)
def repeats_are_not_pooled(column: str) -> str:
    return (
        f"With {option('pool', 'none')}, repeats of one {column!r} count as independent "
        "samples, so differences between these few subjects may be counted as effects."
    )


@message(Kind.CAVEAT)
def cells_are_not_pooled() -> str:
    return (
        f"With {option('pool', 'none')}, cells count as independent samples, so differences "
        "between their donors may be counted as effects."
    )


# Subjects that still repeat


@message(Kind.WARNING)
def subject_could_be_a_block(column: str) -> str:
    return (
        f"Samples that are compared share their {column!r}. If a value is one subject "
        f"throughout, give {option('block', column)}, which compares each subject with itself and "
        "usually shows more."
    )


@message(Kind.WARNING)
def subject_repeats(column: str) -> str:
    return (
        f"Samples share their {column!r}, so the noise is less well known than their number "
        f"suggests. To be safe, keep one sample of each subject, with {option('only')}."
    )


# Replicates that the values show

LOOK_LIKE = {
    "copies": "are copies of one column",
    "lanes": "differ only by counting noise, as lanes of one library do",
    "repeats": "are as alike as repeats of one subject",
}


@message(Kind.CAVEAT)
def replicates_are_pooled(kind: str, sets: str, column: str | None, before: int, after: int) -> str:
    shared = "" if column is None else f", and share their {column!r}"
    return (
        f"The columns {sets} {LOOK_LIKE[kind]}{shared}, so {before:,} columns are pooled into "
        f"{after:,} samples ({option('pool', 'none')} keeps them apart)."
    )


@message(Kind.CAVEAT)
def replicates_are_not_pooled(kind: str, sets: str) -> str:
    return (
        f"The columns {sets} {LOOK_LIKE[kind]}. With {option('pool', 'none')} they count as "
        "independent samples, so their shared noise may be counted as effects."
    )


@message(Kind.CAVEAT)
def only_counting_noise(sets: str) -> str:
    return (
        f"The columns {sets} differ only by counting noise. If they are lanes of one library, the "
        "counts are about these libraries, and not about the groups."
    )


@message(Kind.WARNING)
def may_be_repeats(sets: str, column: str | None) -> str:
    advice = f"name that in a column of the sample sheet, and give it to {option('pool')}"
    batch = f"give that to {option('block')}"
    if column is not None:
        advice, batch = f"give {option('pool', column)}", f"give {option('block', column)}"
    return (
        f"The samples fall into tight clusters within their groups: {sets}. If each is repeats of "
        f"one subject, the counts may be too high: {advice}. If they share a batch or a condition "
        f"with samples of other groups, {batch}."
    )
