"""How large a matrix may be."""

MOST_SAMPLES = 2_000
MOST_FEATURES = 2_000_000
MOST_VALUES = 100_000_000


def check_size(features: int, samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise ValueError(
            f"it has {samples:,} samples, and the limit is {MOST_SAMPLES:,}. If they are features, "
            "transpose it; if they are single cells, add up the cells of each sample first"
        )
    if features > MOST_FEATURES:
        raise ValueError(
            f"it has over {MOST_FEATURES:,} features, which is the limit; "
            "keep fewer, by a rule that does not look at the groups"
        )
    if features * samples > MOST_VALUES:
        raise ValueError(
            f"it has over {MOST_VALUES:,} values, which is the limit; with {samples:,} samples, "
            f"keep at most {MOST_VALUES // samples:,} features, by a rule that does not look at "
            "the groups"
        )
