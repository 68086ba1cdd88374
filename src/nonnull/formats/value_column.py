"""Choose the column to count from, when the user has named none."""

from nonnull.formats import hints
from nonnull.formats.columns import value_columns
from nonnull.formats.header import Header
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import TEST_ROLES


def choose_value_column(header: Header, options: TableOptions, companions: dict[str, int]) -> int:
    """The best kind of evidence that the table has, of those that the family allows."""
    tool, table, family = header.tool, header.table, options.stated_family
    estimates = header.filled("estimate") or header.filled("odds_ratio")
    with_errors = [
        index
        for index in estimates
        if "se" in companions
        or tool.errors_from == "ratio"
        or header.filled("se", beside=index)
        or (header.conditions[index] and header.filled("t", beside=index))
    ]
    from_p = header.filled("estimate") if tool.errors_from == "p" else []
    from_p = [index for index in from_p if header.filled("p", "log_p", beside=index)]
    tests = [header.filled(role) for role in ("p_up", "p", "p_down", "log_p", "chi_square", "f")]
    if tool.reads != "estimate" and not (family or companions):
        with_errors = from_p = []
    statistics = [] if tool.reads == "p" else header.filled("z", "t", "stat")
    preferences = {
        None: [with_errors, statistics, from_p, *tests],
        "gaussian": [with_errors, header.filled("z", "stat"), from_p],
        "t": [with_errors, header.filled("t", "stat"), from_p, header.filled("chi_square", "f")],
        "p": tests[:4],
    } | {name: [header.filled(role)] for name, role in TEST_ROLES.items() if name != "p"}
    for candidates in preferences.get(family, []):
        candidates = [index for index in candidates if index not in companions.values()]
        # The others are further tests, as a conditional one is.
        main = [index for index in candidates if not header.conditions[index]]
        if len(main) == 1 or len(candidates) == 1:
            return (main or candidates)[0]
        if candidates:
            raise hints.choose_among(table, candidates, "--column", "the statistics")
    free = [index for index in value_columns(table) if index not in companions.values()]
    if not (family or options.sigma):
        hints.refuse_if_untested(header)
    if len(free) == 1:
        return free[0]
    if len(estimates) == 1 and options.sigma:
        return estimates[0]
    if estimates and not family and not header.having("adjusted"):
        raise hints.no_errors(header, estimates[0])
    raise hints.no_statistics(header, free, family)
