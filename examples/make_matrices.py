"""Write the simulated studies that the docs use: python examples/make_matrices.py FOLDER"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
rng, n = np.random.default_rng(0), 2000
genes = pd.Index([f"gene{i + 1}" for i in range(n)], name="gene")


def changes(count):
    """Log2 fold changes of about 1, up or down, in so many genes."""
    return rng.gamma(4, 0.3, n) * rng.choice([-1, 1], n) * (rng.permutation(n) < count)


def save(name, sheet, *terms):
    """Each term is the genes' changes, and how much of them each sample gets."""
    sheet.index = pd.Index([f"s{j + 1}" for j in range(len(sheet))], name="sample")
    shared = rng.normal(0, 0.1, (n, 2)) @ rng.normal(size=(2, len(sheet)))
    logs = rng.normal(8, 1.5, (n, 1)) + shared + rng.normal(0, 0.25, shared.shape)
    logs += sum(np.outer(effects, amounts) for effects, amounts in terms)
    pd.DataFrame(rng.poisson(2**logs), genes, sheet.index).to_csv(folder / f"{name}.csv")
    sheet.to_csv(folder / f"{name}_samples.csv")


def crossed(**factors):
    return pd.DataFrame(product(*factors.values()), columns=list(factors))


lungs = pd.DataFrame({"sex": list("FM") * 20, "fev1": rng.uniform(20, 120, 40).round()})
save("lungs", lungs, (changes(300), (lungs["fev1"] - 70) / 100), (changes(50), lungs["sex"] == "M"))

diets = crossed(diet=["control", "fat", "sugar"], cage=range(5))[["diet"]]
save(
    "diets", diets, (changes(400), diets["diet"] == "fat"), (changes(80), diets["diet"] == "sugar")
)

stress = crossed(strain=["wt", "mut"], minute=[0, 30, 60], flask=range(4))[["strain", "minute"]]
is_late = stress["minute"] > 0
save(
    "stress", stress, (changes(600), is_late), (changes(200), is_late & (stress["strain"] == "mut"))
)

mice = crossed(tissue=["liver", "lung"], genotype=["WT", "KO"], batch=[1, 2, 3], sex=["F", "M"])
mice["age"] = rng.integers(8, 30, len(mice))
save(
    "mice",
    mice,
    (changes(300), (mice["genotype"] == "KO") & (mice["tissue"] == "liver")),
    (changes(500), mice["tissue"] == "lung"),
    (changes(400), mice["batch"] == 2),
    (changes(50), mice["sex"] == "M"),
    (changes(100), mice["age"] / 20),
)
