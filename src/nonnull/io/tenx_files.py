"""Find the files of 10x Genomics' matrices, as Cell Ranger, STARsolo and GEO lay them out."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from nonnull.io.cells import listed
from nonnull.spelling import quoted

_PACKED = r"(?:\.(?:gz|bz2|xz|zst))?"
_MATRIX = re.compile(rf"(.*?)(?:matrix|counts?)?\.mtx{_PACKED}", re.IGNORECASE)
_H5 = re.compile(r"(.*?)(?:(filtered|raw)_(?:feature|gene)_bc_matri(?:x|ces_h5))?\.h5")
_KIND = re.compile(r"(sample_)?(filtered|raw)_(feature|gene)_bc_matri(x|ces)")
# Where Cell Ranger and STARsolo put the barcodes that they take for cells.
_WITHIN = (
    "filtered_feature_bc_matrix",
    "outs/filtered_feature_bc_matrix",
    "count/sample_filtered_feature_bc_matrix",
    "sample_filtered_feature_bc_matrix",
    "filtered_gene_bc_matrices/*",
    "outs/filtered_gene_bc_matrices/*",
    "Solo.out/Gene/filtered",
    "outs",
)


@dataclass(frozen=True)
class TenxFiles:
    """One sample's. An .h5 `matrix` holds the rest, and a `prefix` starts the others' names."""

    sample: str
    matrix: Path
    prefix: str | None

    def beside(self, *kinds: str) -> Path:
        """The file of the first of these kinds that there is."""
        names = sorted(path.name for path in self.matrix.parent.iterdir())
        start = re.escape((self.prefix or "").rstrip("._-"))
        for kind in kinds:
            pattern = re.compile(rf"{start}[._-]?{kind}\.(tsv|txt|csv){_PACKED}", re.IGNORECASE)
            if found := next(filter(pattern.fullmatch, names), None):
                return self.matrix.with_name(found)
        raise ValueError(
            f"{quoted(self.matrix.name)} has no {self.prefix}{kinds[0]}.tsv or .tsv.gz beside it; "
            "put its matrix, features and barcodes in one folder"
        )


def is_tenx(path: Path) -> bool:
    """A folder, or a Matrix Market file, which needs the files beside it."""
    try:
        return path.is_dir() or bool(_MATRIX.fullmatch(path.name) and path.is_file())
    except OSError:
        return False


def find_tenx(path: Path) -> list[TenxFiles]:
    """One sample, several with their own prefixes, or a folder for each."""
    if not path.is_dir():
        return [one for one in _directly_in(path.parent, path.name) if one.prefix is not None]
    found = _of_a_run(path) or _of_folders(path)
    if not found:
        raise ValueError(
            "it is a folder, and holds no 10x matrix; give a matrix's file, or a folder with "
            "matrix.mtx, features.tsv and barcodes.tsv, or one with such a folder for each sample"
        )
    if len({one.sample for one in found}) < len(found):
        raise ValueError(
            f"it holds several matrices of one sample, among {listed(f.matrix.name for f in found)}"
            "; give the one to use, or keep one for each sample"
        )
    return found


def _of_folders(parent: Path) -> list[TenxFiles]:
    found = []
    for folder in sorted(
        path for path in parent.iterdir() if path.is_dir() and path.name[0] != "."
    ):
        own = _of_a_run(folder)
        for one in own:
            name = folder.name if len(own) == 1 else f"{folder.name}_{one.sample}"
            found.append(replace(one, sample=_sample(name) or name))
    return found


def _of_a_run(folder: Path) -> list[TenxFiles]:
    within = (place for pattern in _WITHIN for place in sorted(folder.glob(pattern)))
    places = [*(place for place in within if place.is_dir()), folder]
    return next(filter(None, map(_directly_in, places)), [])


def _directly_in(folder: Path, only: str | None = None) -> list[TenxFiles]:
    names = [only] if only else sorted(p.name for p in folder.iterdir() if p.name[0] != ".")
    # A file that was unpacked may still be there packed.
    prefixes = {m[1]: name for name in reversed(names) if (m := _MATRIX.fullmatch(name))}
    found = [TenxFiles(_sample(p), folder / name, p) for p, name in sorted(prefixes.items())]
    if not found:
        packed = [match for name in names if (match := _H5.fullmatch(name))]
        packed = [m for m in packed if m[2]] or [m for m in packed if "molecule_info" not in m[0]]
        found = [TenxFiles(_sample(match[1]), folder / match[0], None) for match in packed]
    filtered = [one for one in found if not re.search(r"raw_(feature|gene)_bc", one.matrix.name)]
    return filtered or found


def _sample(prefix: str) -> str:
    return _KIND.sub("", prefix).strip("._-")


def files_of_tenx(path: Path) -> list[Path]:
    """Those that would be read, as far as they can be found."""
    files = []
    try:
        for one in find_tenx(path):
            files.append(one.matrix)
            if one.prefix is not None:
                files += [one.beside("features", "genes"), one.beside("barcodes")]
    except (OSError, ValueError):
        pass
    return files
