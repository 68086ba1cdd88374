"""The influenza screen of Hao et al. (Nature, 2008)."""

import hashlib
import http.client
import io
import urllib.request
from pathlib import Path

import pandas as pd

from nonnull.arrays import Floats
from nonnull.io.files import written_whole

_LARGEST_DOWNLOAD = 50_000_000


def download(url: str, sha256: str, path: Path) -> None:
    try:
        with urllib.request.urlopen(url, timeout=60) as response:
            content = response.read(_LARGEST_DOWNLOAD)
    except (OSError, http.client.HTTPException) as error:
        raise ValueError(
            f"Could not download {url}: {error}. Fetch it another way and save it as {path}."
        ) from None
    _verify(content, sha256, url)
    with written_whole(path) as partial:
        partial.write_bytes(content)


def read_statistics(path: Path, sha256: str) -> Floats:
    """Minus the mean of each gene's two z-scores: the screen looks for less infection."""
    content = path.read_bytes()
    _verify(content, sha256, str(path))
    wells = pd.read_csv(io.BytesIO(content), sep="\t")
    genes = wells[wells["target_name"] != "empty"]
    return -(genes["1 z w/o controls"] + genes["2 z w/o controls"]).to_numpy() / 2


def _verify(content: bytes, sha256: str, source: str) -> None:
    found = hashlib.sha256(content).hexdigest()
    if found != sha256:
        raise ValueError(
            f"{source} has SHA-256 {found}, but drosophila.sha256 is {sha256}. "
            "Get the file again, or change that key if you mean to use another file."
        )
