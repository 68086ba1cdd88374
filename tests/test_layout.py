"""Imports point down the layers of docs/architecture.md, and never in a circle."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter

from running import ROOT

PACKAGE = ROOT / "src/nonnull"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or not path.name.startswith("__")
}


@cache
def imported_names(path):
    """Wherever they stand: late imports and those for type checking count too."""
    names = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names += (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names += (f"{node.module}.{alias.name}" for alias in node.names)
    return names


def imported_modules(path):
    names = [n.removeprefix("nonnull.") for n in imported_names(path) if n.startswith("nonnull.")]
    return {n if n in MODULES else n.rpartition(".")[0] for n in names if n != "__version__"}


def test_imports_point_down():
    text = (ROOT / "docs/architecture.md").read_text().split("## Layers")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", text, re.MULTILINE)
    depth = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    assert set(depth) == {module.partition(".")[0] for module in MODULES}
    upward = [
        (module, other)
        for module, path in MODULES.items()
        for other in imported_modules(path)
        if (own := module.partition(".")[0]) != (theirs := other.partition(".")[0])
        and depth[theirs] <= depth[own]
    ]
    assert upward == []


def test_there_is_no_circle():
    graph = {module: imported_modules(path) for module, path in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_the_package_imports_no_private_name_and_no_snakemake():
    names = {name for path in MODULES.values() for name in imported_names(path)}
    assert [name for name in names if re.search(r"^snakemake|\._[A-Za-z]", name)] == []
