"""What is said about reading single cells, and about the values of pools.

Names from the user's files arrive in quotes, and several of them as one list in words.
"""

from nonnull.results.messages import Kind, message
from nonnull.spelling import option

# The input


@message(Kind.READ)
def layer_read(layer: str) -> str:
    return f"The values are those of the layer {layer}."


@message(Kind.READ)
def counts_found_in(layer: str) -> str:
    return (
        f"X does not hold counts, so those of the layer {layer} are used; {option('layer')} "
        "chooses another."
    )


@message(Kind.READ)
def samples_in_folder(count: int, names: str) -> str:
    return f"The folder holds the cells of {count:,} samples: {names}."


@message(Kind.READ)
def only_gene_expression(count: int, types: str) -> str:
    return f"Kept the rows of Gene Expression, and left out {count:,} of {types}."


# Cells and their sheet


@message(Kind.READ)
def cells_matched(sheet: str, heading: str | None, example: tuple[str, str] | None) -> str:
    """The `example` is a cell's name in the matrix, and its different name in the sheet."""
    place = f"column {heading}" if heading else "the row names"
    as_in = f", as {example[0]} to {example[1]}" if example else ""
    return f"Cells are matched by name to {place} of {sheet}{as_in}."


@message(Kind.READ)
def cells_not_listed(count: int, total: int, sheet: str) -> str:
    return f"Left out {count:,} of the {total:,} barcodes, which are not in {sheet}."


@message(Kind.WARNING)
def cells_not_in_matrix(count: int, sheet: str, names: str) -> str:
    return f"{count:,} cell(s) of {sheet} are not in the matrix: {names}."


@message(Kind.READ)
def sheet_joined(sheet: str, heading: str) -> str:
    return f"Each cell takes the row of {sheet} that has its {heading}."


@message(Kind.WARNING)
def values_not_listed(cells: int, heading: str, sheet: str, values: str) -> str:
    return f"Left out {cells:,} cell(s) whose {heading} is not in {sheet}: {values}."


@message(Kind.WARNING)
def rows_without_cells(sheet: str, values: str) -> str:
    return f"These rows of {sheet} have no cells: {values}."


# The values of pools


@message(Kind.READ)
def counts_summed(are_rounded: bool) -> str:
    return f"The counts in each pool are summed{', and the sums are rounded' * are_rounded}."


@message(Kind.READ)
def values_averaged() -> str:
    return "The values in each pool are averaged, since they are not taken for counts."


@message(Kind.READ)
def logs_averaged() -> str:
    return "The values in each pool are averaged as logs."


@message(Kind.READ)
def missing_in_pools(count: int, zeros_too: bool, are_counts: bool) -> str:
    what = f"{count:,} value(s) are {'0 or ' * zeros_too}missing"
    if are_counts:
        return f"{what}, and each counts as the mean of the others in its pool."
    return f"{what}, and each pool's mean is of those that it has."


@message(Kind.CAVEAT)
def cells_are_averaged() -> str:
    return (
        "The cells' values are averaged, so if they come from sequencing, a difference in depth "
        "between the groups counts as an effect."
    )
