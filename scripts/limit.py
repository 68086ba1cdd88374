"""Compute the limit for each cell and threshold of an experiment."""

from nonnull.study.jobs import this_job, write_table
from nonnull.study.limit import power_limit
from nonnull.study.simulation import effects_of, family_of
from nonnull.study.summary import wanted_rows
from nonnull.study.sweep import cells_of

job = this_job()
cells = cells_of(job.task["experiment"], job.task["seed"])
recipes = {cell.id: cell.recipe for cell in cells}
rows = wanted_rows(job.task["experiment"] | {"methods": [""]}, cells).drop(columns="method")
rows["limit"] = [
    power_limit(effects_of(recipe), family_of(recipe), recipe["n"], threshold, alpha)
    for recipe, threshold, alpha in zip(
        rows["cell"].map(recipes), rows["threshold"], rows["alpha"], strict=True
    )
]
write_table(rows, *job.outputs)
