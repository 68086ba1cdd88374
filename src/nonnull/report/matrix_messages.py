"""What is said about a matrix: how it was read, and what looks wrong with it.

Names from the user's files arrive in quotes, and several of them as one list in words.
"""

from nonnull.results.messages import Kind, message
from nonnull.spelling import either, option


def groups_option() -> str:
    """The one option that the command and Python call by different names."""
    return either(command="--group", python=option("groups"))


def option_for_two_groups() -> str:
    """The command needs a sample sheet, where Python takes the labels themselves."""
    return either(command="--samples", python=option("groups"))


# The file and its columns


@message(Kind.SUMMARY)
def summary(name: str, worksheet: str | None, features: int, samples: int, tested: str) -> str:
    place = f"{name}, sheet {worksheet}" if worksheet else name
    return f"{place}: {features:,} features in {samples} samples, {tested}."


@message(Kind.READ)
def titles_skipped(lines: int) -> str:
    return f"Skipped {lines} title line(s)."


@message(Kind.READ)
def no_header() -> str:
    return "The matrix has no header, so its first line is read as a feature."


@message(Kind.READ)
def transposed() -> str:
    return "The matrix has a row for each sample, so it was transposed."


@message(Kind.READ)
def other_columns(are_not: str, headings: str) -> str:
    return f"Columns that are not {are_not}: {headings}."


@message(Kind.READ)
def quantity_chosen(quantity: str) -> str:
    return f"The values are the columns of {quantity}."


@message(Kind.READ)
def features_named_by(heading: str) -> str:
    return f"Features are named by the column {heading}."


@message(Kind.WARNING)
def numbers_taken_for_names(heading: str) -> str:
    return (
        f"The first column, {heading}, holds whole numbers and is taken for the features' names. "
        "If it is a sample, put a column of names before it."
    )


@message(Kind.READ)
def features_numbered() -> str:
    return "No column names the features, so they are numbered from 0."


# The samples and their design


@message(Kind.READ)
def samples_found(names: str) -> str:
    return f"The samples are {names}."


@message(Kind.READ)
def matched_by_name(sheet: str, heading: str | None, example: tuple[str, str] | None) -> str:
    """The `example` is a sample's name in the matrix, and its different name in the sheet."""
    place = f"column {heading}" if heading else "the row names"
    as_in = f", as {example[0]} to {example[1]}" if example else ""
    return f"Samples are matched by name to {place} of {sheet}{as_in}."


@message(Kind.READ)
def matched_by_position(sheet: str) -> str:
    return f"The columns have no names, so they are taken in the order of {sheet}."


@message(Kind.WARNING)
def samples_look_repeated(names: str) -> str:
    return (
        f"The sample name(s) {names} look like repeats that pandas or R renamed. Check that no "
        "sample is there twice."
    )


@message(Kind.READ)
def samples_without_group(count: int, names: str) -> str:
    return f"Left out {count} sample(s) with no group: {names}."


@message(Kind.WARNING)
def samples_without(heading: str, count: int, names: str) -> str:
    return f"Left out {count:,} sample(s) with no value of {heading}: {names}."


@message(Kind.READ)
def samples_selected(count: int, total: int, rule: str) -> str:
    return f"Kept the {count:,} of {total:,} samples whose {rule}."


@message(Kind.READ)
def last_term_is_tested(term: str) -> str:
    return f"The design's last term, {term}, is tested; {option('contrast')} chooses another."


@message(Kind.READ)
def constant_variables(headings: str) -> str:
    return f"Left out of the design, as the same for all of these samples: {headings}."


@message(Kind.READ)
def fitted_as_numbers(headings: str) -> str:
    return f"Fitted as amounts, and not as categories: {headings}."


@message(Kind.WARNING)
def levels_spelled_alike(levels: str) -> str:
    return (
        f"The levels {levels} are spelled almost alike, and are taken as different groups. If they "
        "are one, write them the same."
    )


@message(Kind.CAVEAT)
def lone_reference(group: str) -> str:
    return (
        f"The reference {group} is one sample, which is assumed to be no noisier than the others."
    )


@message(Kind.WARNING)
def rests_on_few(names: str) -> str:
    return (
        f"The contrast rests on one or two samples, such as {names}: without them, little is known "
        "of it. Whatever is peculiar to them passes for an effect, so check them, or add samples "
        "like them."
    )


@message(Kind.CAVEAT)
def design_is_too_small(samples: int, permutations: int, enough: int | None) -> str:
    remedy = "more samples would allow one"
    if enough is not None:
        remedy = f"{enough:,} samples, evenly divided, would allow one"
    return (
        f"The design is too small to show any but very large effects: its {samples:,} samples have "
        f"{permutations:,} permutation{'s' if permutations > 1 else ''}, too few for an exact "
        f"test, and {remedy}."
    )


@message(Kind.READ)
def control_by_name(group: str) -> str:
    return f"Took {group} as the control, by its name; {option('control')} sets it."


@message(Kind.WARNING)
def groups_spelled_alike(left_out: str, chosen: str) -> str:
    return (
        f"The group {left_out} is left out, and is spelled almost as {chosen}. If they are one "
        "group, write them the same."
    )


@message(Kind.READ)
def other_groups(samples: int, groups: str) -> str:
    return f"Left out {samples} sample(s) of other groups: {groups}."


@message(Kind.READ)
def blocks_of_one_group(count: int, blocks: str) -> str:
    return (
        f"{count} block(s) hold only one group, and show nothing of the difference between the "
        f"groups: {blocks}."
    )


# The features


@message(Kind.READ)
def summary_rows(count: int, names: str) -> str:
    return f"Left out {count} row(s) that are totals or count unassigned reads: {names}."


@message(Kind.READ)
def flagged_rows(count: int, heading: str) -> str:
    return f"Left out {count:,} row(s) marked in {heading}."


@message(Kind.READ)
def zero_intensities(count: int) -> str:
    return f"{count:,} intensities of 0 were not measured, so are missing."


@message(Kind.WARNING)
def minus_infinity(count: int) -> str:
    return (
        f"{count:,} value(s) are -inf, as the log of 0 is, and are taken as missing. If they come "
        "from counts, give the counts themselves."
    )


@message(Kind.WARNING)
def names_like_dates(count: int, names: str) -> str:
    return (
        f"{count} feature name(s) look like dates, as when a spreadsheet has changed gene symbols: "
        f"{names}. They are kept as they are, and will match no gene set."
    )


@message(Kind.WARNING)
def repeated_features(count: int, names: str, rows: int) -> str:
    return (
        f"{count:,} feature name(s) occur more than once: {names}. All {rows:,} rows are kept, as "
        "separate features. The one with the largest sum keeps the name, and the others end in #2, "
        "#3 and so on."
    )


# Normalising and fitting


@message(Kind.READ)
def read_as_counts(are_whole: bool, left_out: int, least_mean: int) -> str:
    kind = "counts" if are_whole else "estimated counts, as some are fractional"
    return (
        f"The values are read as {kind}. {left_out:,} features with a mean count under "
        f"{least_mean} are left out."
    )


@message(Kind.READ)
def size_factors(pseudocount: float, by_median: bool, least: float, most: float) -> str:
    ratio = "ratio to the mean among the steadier half of the features"
    factor = f"the median {ratio}" if by_median else f"the mean {ratio}, since most have a 0"
    return (
        f"They become log2((count + {pseudocount}) / size factor), corrected so that a small "
        f"count's bias is the same at every depth. A sample's size factor is {factor}; these run "
        f"from {least:.3g} to {most:.3g}."
    )


@message(Kind.READ)
def logged(zeros: int) -> str:
    ending = f"; {zeros:,} zeros become missing" if zeros else ""
    return f"The values are logged to base 2{ending}."


@message(Kind.READ)
def missing_values(count: int, left_out: int, least: int) -> str:
    return (
        f"{count:,} values are missing, and none is filled in. {left_out:,} features with under "
        f"{least} values are left out."
    )


@message(Kind.READ)
def constant_features(count: int) -> str:
    return f"{count:,} features are the same in every sample, and are left out."


@message(Kind.WARNING)
def look_unlogged() -> str:
    return (
        "The values look unlogged: they are large, and their noise grows with their level. So "
        f"effects are raw differences and not fold changes. Give {option('normalise', 'counts')} "
        f"for estimated counts, or {option('normalise', 'log')} for intensities."
    )


@message(Kind.READ)
def used_as_given() -> str:
    return "The values are used as given."


@message(Kind.READ)
def shifted_by_medians() -> str:
    return (
        "Each sample is shifted so that the steadier half of the features has a median difference "
        "of 0 from their means."
    )


@message(Kind.READ)
def features_without_estimate(count: int) -> str:
    return (
        f"{count:,} features lack the values for an estimate, as when one group has none. They "
        "stay among those tested, and are never counted."
    )


@message(Kind.READ)
def features_tested(count: int) -> str:
    return f"{count:,} features are tested."


# What the fit shows about the samples


@message(Kind.WARNING)
def outliers(names: str, times: float) -> str:
    return (
        f"Outlier: {names} differs from its group over {times:g} times as much as a typical sample "
        "does, which can hide effects or inflate their sizes. Check it. Leave it out only for a "
        "reason that does not depend on the result."
    )


@message(Kind.WARNING)
def levels_tested_against_zero() -> str:
    return (
        "All the samples are tested as one group against 0, and nearly every feature is above it. "
        f"If these are levels and not changes, give two groups with {option_for_two_groups()}."
    )


@message(Kind.WARNING)
def rival_division(names: str, heading: str | None) -> str:
    advice = f"It is the column {heading}: give that" if heading else "If it is a batch, give it"
    return (
        f"Another division of the samples ({names} against the rest) shows strong effects too. "
        "With so few samples, it alone holds the counts and the lists down. "
        f"{advice} as {option('block')}."
    )


@message(Kind.WARNING)
def blocks_line_up(share: float, number: str | None) -> str:
    """The `number` is the tested variable, if it is not the groups."""
    return (
        f"The batches line up with {number or 'the groups'}, and explain {share:.0%} of "
        f"{'it' if number else 'them'}. That is allowed for, but only differences within a batch "
        "can then be counted."
    )


@message(Kind.WARNING)
def column_lines_up(heading: str, share: float, number: str | None) -> str:
    tested, them = (number, "it") if number else ("the groups", "them")
    if share > 0.999:
        return (
            f"The column {heading} lines up with {tested} exactly. If it is a batch, and not "
            f"another name for {them}, no method can tell their effects apart."
        )
    return (
        f"The column {heading} lines up with {tested}, and explains {share:.0%} of {them}. If it "
        f"is a batch or a trait, its effects are being counted: give it as {option('block')} or "
        f"among {option('covariates')}."
    )


@message(Kind.WARNING)
def centre_in_doubt(low: float, high: float, likely: float, rival: float | None) -> str:
    cause = "Many effects go one way, which drags the normalisation"
    if rival is not None:
        cause = (
            f"The effects cluster at both {likely:.2g} and {rival:.2g}, and either cluster may be "
            "the unchanged features"
        )
    return (
        f"{cause}. So an effect from {low:.2g} to {high:.2g} may be no change, and sizes, "
        "directions and lists count only what lies beyond that. To count more, give "
        f"{option('control_features')} features that are known not to change."
    )


@message(Kind.REMARK)
def unequal_noise(ratio: float) -> str:
    return (
        f"One group is {ratio:.1f} times as noisy as the other. The bound allows for that, as "
        "Welch's test does."
    )


@message(Kind.WARNING)
def shared_shift(share: float, median: float) -> str:
    return (
        f"{share:.0%} of the features move the same way, by {median:.2g} in the median, as they do "
        "when samples are not normalised. That shift is counted as an effect in each of them; "
        f"{option('normalise', 'median')} removes it."
    )


# What the bounds assume.


@message(Kind.ASSUMPTION)
def effect_is(unit: str, blocks: str | None, others: str, has_gaps: bool) -> str:
    terms = [*([f"the {blocks}"] if blocks else []), *([others] if others else [])]
    beside = f", allowing for {' and '.join(terms)}" if terms else ""
    among = ", among the values that are not missing" if has_gaps else ""
    return f"An effect is {unit}{beside}{among}."


@message(Kind.ASSUMPTION)
def controls_are_unchanged() -> str:
    return "The control features change no more, and no less, than other unchanged features do."


@message(Kind.ASSUMPTION)
def most_are_unchanged(ends: tuple[float, float] | None) -> str:
    doubt = "to be in doubt"
    if ends is not None:
        doubt = f"to lie anywhere from {ends[0]:.2g} to {ends[1]:.2g}"
    return (
        "Normalising takes the most common effect to be no change. The counts allow for that "
        f"{doubt}."
    )


@message(Kind.ASSUMPTION)
def independent_samples() -> str:
    return "Samples are independent. Features may be correlated in any way."


@message(Kind.ASSUMPTION)
def too_few_permutations(count: int) -> str:
    return (
        f"These samples have only {count:,} permutation{'s' if count > 1 else ''}, too few for an "
        "exact test at this confidence. The real one must come first among them, and the counts "
        "assume Gaussian noise."
    )


@message(Kind.ASSUMPTION)
def permutation_test(count: int, is_exact: bool, condition: str) -> str:
    opening = f"Nothing is counted unless a test of {count:,} permutations finds an effect."
    if not is_exact:
        return (
            f"{opening} They do not leave the design's other terms as they are, so the test "
            "assumes that those terms are fitted rightly, and that the exchanged samples are "
            "equally noisy. Its level is measured, not proved."
        )
    return f"{opening} That test is exact if the features' joint distribution {condition}."


@message(Kind.ASSUMPTION)
def totals_are_scores() -> str:
    return (
        "Each total is a sum of scores, less a margin. For Gaussian noise, the sum's mean is "
        "proved to be at most the truth. The margin is estimated from the samples, so its level is "
        "measured, not proved."
    )


@message(Kind.ASSUMPTION)
def sets_by_simes() -> str:
    return (
        "Sets, top lists and small totals rest on Simes' inequality for moderated tests. The "
        "permutations make it stricter where tails are heavy, and its level is measured too."
    )
