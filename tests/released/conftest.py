import shlex

import pytest

from nonnull.cli import main

pytest.register_assert_rewrite("released.pins")


@pytest.fixture
def run(folder, monkeypatch, capsys):
    """A command's exit status and standard output, in the release's own `folder` of inputs."""

    def run(words):
        try:
            status = main(shlex.split(words))
        except SystemExit as stop:
            status = stop.code
        return status, capsys.readouterr().out

    monkeypatch.chdir(folder)
    return run
