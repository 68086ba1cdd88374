"""A hash of the code that a script runs, found by following its imports.

Comments, docstrings and layout are left out, and the versions of the libraries are put in.
"""

import ast
import hashlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from nonnull.study.sweep import digest

PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Source:
    """What one file does and uses. Names are dotted, as in `nonnull.arrays.frozen`.

    `plot_imports` are made by a `plot` method, so they count only for code that draws.
    `lazy_names` are those that a package loads on first use, and where each comes from.
    """

    digest: str
    imports: set[str]
    plot_imports: set[str]
    lazy_names: dict[str, str]
    calls_plot: bool


@cache
def code_digest(script: Path, *modules: str) -> str:
    """`modules` are those that the script loads by name, which no import shows."""
    files, libraries = dependencies(script, *modules)
    versions = {name: _version(name) for name in libraries}
    return digest([sorted(source_of(file).digest for file in files), versions])


def dependencies(script: Path, *modules: str) -> tuple[set[Path], set[str]]:
    """The project's files that the script reaches, and the libraries that they import."""
    files = {script}
    libraries: set[str] = set()
    seen: set[str] = set()
    while True:
        sources = [source_of(file) for file in files]
        wanted = set(modules).union(*(source.imports for source in sources))
        if any(source.calls_plot for source in sources):
            wanted.update(*(source.plot_imports for source in sources))
        if wanted <= seen:
            return files, libraries - set(sys.stdlib_module_names)
        for name in wanted - seen:
            found = _files_of(name, script.parent)
            files.update(found)
            if not found:
                libraries.add(name.partition(".")[0])
        seen |= wanted


@cache
def _files_of(name: str, scripts: Path) -> tuple[Path, ...]:
    return tuple(_files_behind(name, scripts))


def _files_behind(name: str, scripts: Path) -> Iterator[Path]:
    """The packages on the way to the name, and its module."""
    parts = name.split(".")
    place = PACKAGE.parent if parts[0] == PACKAGE.name else scripts
    for part, following in zip(parts, [*parts[1:], None], strict=True):
        place /= part
        if (place / "__init__.py").is_file():
            yield place / "__init__.py"
            # Whoever imports the package itself may go on to use any of its names.
            for lazy, origin in source_of(place / "__init__.py").lazy_names.items():
                if following in (lazy, None) and not name.startswith(origin):
                    yield from _files_behind(origin, scripts)
        elif place.with_suffix(".py").is_file():
            yield place.with_suffix(".py")
            return


@cache
def source_of(path: Path) -> Source:
    content = path.read_bytes()
    try:
        tree = ast.parse(content)
    except SyntaxError:
        # The job will fail, and show where.
        return Source(hashlib.sha256(content).hexdigest(), set(), set(), {}, False)
    imports: set[str] = set()
    plot_imports: set[str] = set()
    lazy_names: dict[str, str] = {}
    calls_plot = False
    # Expressions are most of the tree, and only a call of `plot` matters in them.
    skipped = () if b"plot" in content else ast.expr
    waiting: list[ast.AST] = [tree]
    while waiting:
        match node := waiting.pop():
            case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
                lazy_names |= {name.rpartition(".")[2]: name for name in _imported(node)}
            case ast.FunctionDef(name="plot"):
                plot_imports.update(_imported(node))
            case ast.Import() | ast.ImportFrom():
                imports.update(_imported(node))
            case _:
                calls_plot |= isinstance(node, ast.Attribute) and node.attr == "plot"
                waiting += (n for n in ast.iter_child_nodes(node) if not isinstance(n, skipped))
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return Source(digest(ast.dump(tree)), imports, plot_imports, lazy_names, calls_plot)


def _imported(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".removesuffix(".*") for alias in node.names)


@cache
def _version(library: str) -> str | None:
    try:
        return version(library)
    except PackageNotFoundError:
        return None
