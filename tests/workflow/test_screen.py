import functools
import hashlib
import http.server
import threading

import pandas as pd
import pytest
from running import fake_screen, jobs_in, snakemake, write_config

pytestmark = pytest.mark.slow


@pytest.fixture
def server(tmp_path):
    """A screen served on loopback: its URL, its content, and the requests that arrived."""
    (tmp_path / "served").mkdir()
    fake_screen(tmp_path / "served/screen.txt", 500)
    requests = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    handler = functools.partial(Handler, directory=tmp_path / "served")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as httpd:
        threading.Thread(target=httpd.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{httpd.server_port}/screen.txt"
        yield url, (tmp_path / "served/screen.txt").read_bytes(), requests
        httpd.shutdown()


def test_only_the_target_downloads_and_only_the_right_file_is_kept(tmp_path, server, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    url, content, requests = server
    screen = {"url": url, "thresholds": [0, 1], "methods": "ks"}
    write_config(tmp_path, only=["drosophila"], drosophila=screen)
    assert snakemake(tmp_path).count("`snakemake --cores 1 drosophila` downloads it") == 1
    assert not requests

    assert "has SHA-256" in snakemake(tmp_path, "drosophila", succeeds=False)
    assert not list(tmp_path.glob("data/*"))

    screen["sha256"] = hashlib.sha256(content).hexdigest()
    write_config(tmp_path, only=["drosophila"], drosophila=screen)
    snakemake(tmp_path, "drosophila")
    assert (tmp_path / "data/flyData.txt").read_bytes() == content
    assert (tmp_path / "results/figures/drosophila.png").exists()
    assert "download_screen" not in jobs_in(snakemake(tmp_path, "--forceall", "--dry-run"))
    assert len(requests) == 2


def test_the_real_screen(tmp_path, shared):
    screen = {"path": str(shared / "data/flyData.txt"), "thresholds": [0, 0.5]}
    write_config(tmp_path, only=["drosophila"], drosophila=screen)
    snakemake(tmp_path, "results/tables/drosophila.csv")
    counts = pd.read_csv(tmp_path / "results/tables/drosophila.csv").set_index(
        ["method", "threshold"]
    )["count"]
    assert (counts["fwer", 0], counts["ks", 0], counts["ks", 0.5]) == (83, 1471, 373)
