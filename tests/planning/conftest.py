import json
import shlex

import pandas as pd
import pytest

from nonnull.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`nonnull plan` on a table: its record if JSON is asked for, or else its text or its error."""
    monkeypatch.chdir(tmp_path)

    def run(table, words, status=0):
        pd.DataFrame(table).to_csv("pilot.csv", index=False)
        try:
            ended = main(["plan", "pilot.csv", *shlex.split(words)])
        except SystemExit as refused:
            ended = refused.code
        shown = capsys.readouterr()
        assert ended == status, shown.err
        if status:
            return shown.err
        return json.loads(shown.out) if "--format json" in words else shown.out

    return run
