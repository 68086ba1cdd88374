"""All that reading and modelling a result table may have to tell. Labels come ready quoted."""

from nonnull.results.messages import Kind, message
from nonnull.spelling import either, option

# Which rows are used.


@message(Kind.SUMMARY)
def rows_used(
    name: str, sheet: str | None, tool: str | None, used: int, rows: int, left_out: str
) -> str:
    place = f"{name}, sheet {sheet}" if sheet else name
    if tool:
        place += f", {'an' if tool.startswith(('A', 'e', 'MS')) else 'a'} {tool} table"
    rest = f" Left out: {left_out}." if left_out else ""
    return f"{place}: {used:,} of {rows:,} rows are used.{rest}"


@message(Kind.SUMMARY)
def limits_read(count: int) -> str:
    return f"{count:,} p-value(s) such as <0.001 are read at their limit."


@message(Kind.SUMMARY)
def titles_skipped(count: int) -> str:
    return f"Skipped {count} title line(s)."


@message(Kind.WARNING)
def invalid_rows(count: int, first: list[str]) -> str:
    more = "; and more" if count > len(first) else ""
    return f"{count:,} invalid row(s) were left out: {'; '.join(first)}{more}."


@message(Kind.READ)
def split_by(column: str) -> str:
    return f"They are split by {column}, and each group is analysed alone."


@message(Kind.WARNING)
def several_analyses(label: str, values: str, by: str, only: list[str]) -> str:
    one = either(
        command=" ".join(option("only", rule) for rule in only), python=option("only", only)
    )
    return (
        f"Column {label} shows that the table holds several analyses: {values}. They are counted "
        f"together, so a name can count once in each. Answer for each with {option('by', by)}, or "
        f"choose one, as in: {one}"
    )


@message(Kind.WARNING)
def repeated_identifiers(count: int, label: str | None) -> str:
    return (
        f"Repeated identifiers: {count:,} row(s) repeat an earlier one's, in column {label}, and "
        "each is counted. Keep one row for each or, if a column tells separate analyses apart, "
        f"give it with {option('by')}."
    )


@message(Kind.READ)
def frequencies_read(label: str, total: int) -> str:
    return f"Column {label} says how often each row occurs: {total:,} hypotheses in all."


@message(Kind.WARNING)
def unused_frequencies(label: str, name: str) -> str:
    advice = option("frequency", name)
    return f"Each row counts once. If column {label} is its frequency, give {advice}."


@message(Kind.ASSUMPTION)
def unlisted_rows(listed: int, tested: int, rows_are: str) -> str:
    return (
        f"The table lists {listed:,} of {tested:,} {rows_are}, as its adjusted p-values show. The "
        "others are taken to show nothing, so the tool's filter cannot raise the count."
    )


@message(Kind.WARNING)
def filtered(sign: str, remedy: str | None) -> str:
    return (
        f"The table looks filtered for significance: {sign}. Chance results that passed a filter "
        f"would be counted as real, so nothing is counted. Use the full table. {remedy or ''}"
    ).strip()


# What the columns hold.


@message(Kind.READ)
def column_read_as(label: str, kind: str) -> str:
    return f"Column {label} is read as {kind}."


@message(Kind.CAVEAT)
def taken_for_z_scores(label: str) -> str:
    return (
        f"Column {label} is assumed to hold z-scores, which its name does not confirm; state its "
        f"noise with {option('sigma')} or {option('df')}."
    )


@message(Kind.READ)
def statistics_read(label: str) -> str:
    return f"The statistics are column {label}."


@message(Kind.READ)
def estimates_read(label: str, errors: str | None, ratios: str | None) -> str:
    source = f"those over column {ratios}" if ratios else "derived"
    source = f"column {errors}" if errors else source
    return f"The estimates are column {label}, and their standard errors are {source}."


@message(Kind.READ)
def restated_by_format(sentence: str) -> str:
    return sentence


@message(Kind.CAVEAT)
def caveat_of_format(sentence: str) -> str:
    return sentence


@message(Kind.READ)
def counts_read(label: str, sizes: str | None, binomial: bool) -> str:
    extra = f", and the {'trials' if binomial else 'exposures'} are column {sizes}" if sizes else ""
    return f"The counts are column {label}{extra}."


@message(Kind.READ)
def replicates_read(labels: list[str]) -> str:
    return f"Each row is the mean of columns {', '.join(labels)}."


@message(Kind.READ)
def p_values_read(label: str, kind: str | None, df: float | None = None) -> str:
    """Of chi-squares and F statistics, a `df` of None says that each row has its own."""
    if kind == "p":
        return f"The p-values are column {label}."
    if kind == "log_p":
        return f"The p-values are from their log10, in column {label}."
    what = "chi-squares" if kind == "chi_square" else "F statistics"
    whose = "each row's" if df is None else f"{df:g}"
    return f"The p-values are those of the {what} in column {label}, with {whose} df."


@message(Kind.READ)
def one_sided_p_values_read(down: str) -> str:
    return f"Those are for up, and column {down} is for down."


@message(Kind.READ)
def signs_read(label: str) -> str:
    return f"Column {label} gives their directions."


@message(Kind.SUMMARY)
def infinite_values(count: int) -> str:
    return f"{count:,} infinite value(s) are read as the largest finite one."


@message(Kind.SUMMARY)
def infinite_scores(count: int, size: float) -> str:
    return f"{count:,} infinite z-score(s) are read as {size:.3g} in size."


@message(Kind.WARNING)
def another_contrast(name: str) -> str:
    return (
        "The table holds another contrast too, which is not counted. For that one, give "
        f"{option('column', name)}."
    )


@message(Kind.SUMMARY)
def sizes_are_in(name: str) -> str:
    return f"For sizes in its own units, give {option('column', name)}."


def no_sizes(reason: str | None, compare: str | None) -> str:
    """`reason` is the tool's own, and `compare` the way to run its matrix, if it has one."""
    reason = reason or (
        f"p-values alone give no sizes. Give {option('column')} a statistic, or estimates with "
        f"their {option('se')}"
    )
    instead = f" With the values of each sample, run: {compare}" if compare else ""
    return f"No sizes and no plan can be had: {reason}.{instead}"


def errors_are_derived(label: str, is_shrunken: bool) -> str:
    what = "shrunken estimates" if is_shrunken else "estimates"
    return f"the table's {what} have no standard errors, so those are derived from column {label}"


# Degrees of freedom, and the table's own p-values.


@message(Kind.READ)
def stated_df(label: str | None, least: float, most: float | None) -> str:
    source = f" in column {label}" if label else ""
    if most is None:
        return f"The degrees of freedom{source} are {least:.4g}."
    return f"Each row has its own degrees of freedom{source}, from {least:.4g} to {most:.4g}."


@message(Kind.READ)
def unlimited_df() -> str:
    return "The p-values show unlimited degrees of freedom, so each t is a z."


@message(Kind.READ)
def recovered_df(label: str, df: float, or_more: bool) -> str:
    return (
        f"The p-values in column {label} are those of t statistics with {df:g} degrees of freedom "
        f"(df){' or more' if or_more else ''}, so that df is used."
    )


@message(Kind.READ)
def recovered_df_of_each(label: str, least: float, typical: float) -> str:
    return (
        f"The p-values in column {label} give each row its own degrees of freedom, from "
        f"{least:.3g} up, and typically {typical:.3g}."
    )


@message(Kind.READ)
def unrelated_p_values(label: str) -> str:
    return f"The p-values in column {label} are of another test, and are not used."


@message(Kind.WARNING)
def heavier_tails_than_stated(label: str, df: float) -> str:
    return (
        f"The p-values in column {label} look like those of t statistics with as few as {df:g} "
        "degrees of freedom. Lighter tails were stated, which inflates the bound: check "
        f"{option('df')}."
    )


@message(Kind.WARNING)
def unconfirmed_z_scores() -> str:
    return (
        "Nothing in the table shows that the statistics are z-scores. If they are t statistics, "
        f"the bound is too high: give {option('df')}. If they are z-scores, "
        f"{option('family', 'gaussian')} says so."
    )


@message(Kind.WARNING)
def smaller_p_values() -> str:
    return (
        "The p-values are smaller than estimate / standard error gives. Either they are of "
        "another test, or the estimates are shrunken, which lowers the count and breaks any "
        f"upper bound. Use the unshrunken estimates, or give {option('family', 'p')}."
    )


@message(Kind.READ)
def weaker_p_values(count: int, label: str) -> str:
    return (
        f"In {count:,} row(s), the p-value in column {label} is weaker than the statistic, which "
        "counts only as far as that allows."
    )


@message(Kind.WARNING)
def many_weaker_p_values(count: int, label: str, is_t: bool) -> str:
    advice = option("df") if is_t else option("family", "gaussian")
    said = weaker_p_values(count, label).text
    return f"{said} If those p-values are of another test, give {advice}."


@message(Kind.READ)
def stronger_p_values(count: int, label: str) -> str:
    return (
        f"In {count:,} row(s), the p-value in column {label} is stronger than the estimate, and "
        "decides at the threshold 0."
    )


def doubt_on_tails(tool: str | None, extra_samples: int, from_p_values: bool) -> str:
    column = " on the fold changes" if from_p_values else ""
    return (
        f"{tool}'s smallest p-values are often too small, and give one with no real effect. "
        f"Confirm it{column} with {option('df')}, set to the number of samples plus "
        f"{extra_samples}."
    )


# Rounding and ties.


@message(Kind.REMARK)
def p_values_in_steps(step: float) -> str:
    return (
        f"The p-values come in steps of {step:.2g}, from rounding or from few permutations. Each "
        "is raised by a step, which lowers the count. More digits or more permutations would "
        "raise it."
    )


@message(Kind.REMARK)
def tied_p_values() -> str:
    return (
        "Many p-values are tied, as those of discrete tests on ranks or small counts are. Such "
        "tests often give p-values that are too small, so each is doubled."
    )


@message(Kind.REMARK)
def capped_p_values(largest: float) -> str:
    return (
        f"No p-value is above {largest:.2g}, so they were capped or the largest were dropped. "
        "That is not counted as signal."
    )


@message(Kind.REMARK)
def coarsely_rounded(are_estimates: bool) -> str:
    return (
        f"The {'estimates or their errors' if are_estimates else 'statistics'} are coarsely "
        "rounded. That is allowed for, against the finding, so more digits would give a higher "
        "count."
    )


# The noise.


@message(Kind.WARNING)
def fitted_sigma(sigma: float) -> str:
    return (
        f"Sigma was fitted to the middle of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )


@message(Kind.ASSUMPTION)
def pooled_sigma(pooled: float, limit: float) -> str:
    return (
        "All rows are equally noisy. The differences between replicates put the noise of a mean "
        f"at {pooled:.4g}, and a tenth of alpha goes on its upper limit, {limit:.4g}."
    )


@message(Kind.WARNING)
def unequal_replicates() -> str:
    return (
        "Some rows' replicates differ far more than others', so one sigma understates the noise "
        f"of those rows and may inflate the bound. {option('family', 't')} gives each row its own."
    )


@message(Kind.WARNING)
def shrunken_estimates() -> str:
    return (
        "The least precise rows vary much less than their standard errors say, as shrunken "
        "estimates do. Shrinking pulls effects towards 0, so sizes are understated and an upper "
        "bound is not to be trusted. Use unshrunken estimates, or add their p-values."
    )


@message(Kind.WARNING)
def wide_middle(ratio: float) -> str:
    return (
        f"{_as_wide(ratio)}. That is either many small effects or wider noise, which would "
        f"inflate the count. {option('sigma', 'auto')} allows for it."
    )


@message(Kind.ASSUMPTION)
def wide_middle_is_expected(ratio: float) -> str:
    return f"{_as_wide(ratio)}, which is put down to effects and to shared noise."


def _as_wide(ratio: float) -> str:
    return f"The middle half of the statistics is {ratio:.3g} times as wide as the noise"


@message(Kind.WARNING)
def off_centre(centre: float) -> str:
    return (
        f"The statistics are centred at {centre:.3g}, not at 0. A bias that all rows share is "
        "counted as real effects; check the normalisation, or the model."
    )


# The model.


@message(Kind.ASSUMPTION)
def model_is(model: str) -> str:
    return f"The model is {model}."


@message(Kind.ASSUMPTION)
def effect_is(effect: str) -> str:
    return f"An effect is {effect}."


@message(Kind.ASSUMPTION)
def rows_are(rows: str) -> str:
    if rows == "independent":
        return (
            "The rows are independent, and are a random draw from a population of hypotheses. "
            "Correlation between rows can inflate the bound."
        )
    return (
        "The rows may be positively correlated, as rows that share samples are. Each row's own "
        "test must be right far into its tail."
    )


@message(Kind.WARNING)
def rows_are_not_independent(tool: str | None) -> str:
    return (
        f"The rows of {tool} tables usually share samples. If these do, "
        f"{option('rows', 'independent')} can count thousands of effects where there are none."
    )


@message(Kind.REMARK)
def exact_model_rejected(misfit: str, weaker_model: str) -> str:
    return f"The exact model is rejected. {misfit}. This answer assumes only {weaker_model}."


@message(Kind.REMARK)
def search_stopped(warning: Warning | str) -> str:
    return str(warning)


# A pilot.


@message(Kind.WARNING)
def pilot_sigma_is_a_limit() -> str:
    return (
        "The replicates only limit sigma from above, which makes the promises far smaller. If you "
        f"know sigma, give it with {option('sigma')}."
    )


@message(Kind.ASSUMPTION)
def pilot_has_heavier_tails(tool: str | None, df: float) -> str:
    return (
        f"{tool}'s smallest p-values are often too small, so the promise for correlated rows "
        f"allows for the tails of a moderated t with {df:,} degrees of freedom."
    )


@message(Kind.CAVEAT)
def pilot_may_be_larger() -> str:
    return "The promises are too high if the pilot was larger than stated, as its df suggest."


@message(Kind.ASSUMPTION)
def pilot_has_other_groups(df: str, if_only_two: str) -> str:
    return (
        f"The table's {df} are taken to come from other groups in the model too. If there were "
        f"only two, the promises are too high: they would be {if_only_two}."
    )


@message(Kind.ASSUMPTION)
def pilot_is_paired(df: str, pairs: int) -> str:
    return f"The table's {df} are those of {pairs:,} pairs, so the follow-up is paired too."


@message(Kind.ASSUMPTION)
def pilot_has_other_terms(df: str, advice: str, could_be_pairs: bool, is_paired: bool) -> str:
    cause = "pairs or covariates" if could_be_pairs else "covariates"
    if could_be_pairs and not is_paired:
        advice += f" If they were pairs, give {option('paired', True)}."
    return f"The table's {df} are taken to be two groups', less {cause}. {advice}"


@message(Kind.WARNING)
def pilot_has_more_df(df: str, sizes: tuple[int, ...], left: int, advice: str) -> str:
    return (
        f"The table has {df}, but {option('pilot_replicates', sizes)} leaves only {left:,}. "
        f"{advice} If other groups were fitted too, add {option('trust_pilot_size', True)}."
    )


@message(Kind.WARNING)
def pilot_has_fewer_df(df: str, sizes: tuple[int, ...], left: int, advice: str) -> str:
    return (
        f"The table has {df}, but two groups with {option('pilot_replicates', sizes)} leave "
        f"{left:,}, so the promises may be far off. {advice} If the size is right, add "
        f"{option('trust_pilot_size', True)}."
    )
