"""Open a page in a real browser."""

import os
import shutil
import subprocess

import pytest


def rendered_html(path, fragment=""):
    """The page after its scripts have run. No host resolves, so it has to work offline."""
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("needs Chromium")
    options = ["--headless", "--disable-gpu", "--disable-background-networking"]
    options += ["--no-sandbox"] if os.geteuid() == 0 else []
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={path.parent}/browser"]
    command = [
        browser,
        *options,
        "--virtual-time-budget=5000",
        "--dump-dom",
        path.as_uri() + fragment,
    ]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
