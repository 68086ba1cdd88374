"""Get a message, do what it says, and see that an answer comes."""

import json
import re
import shlex

import pandas as pd
import pytest

from nonnull.cli import main


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Each of the `remedies` is options to add, "without" an option, or a whole command.

    "as shown" takes the options that the message itself spells out. The records are returned.
    """
    monkeypatch.chdir(tmp_path)

    def run(words):
        status = main([*words, "--format", "json", "--quiet"])
        output, errors = capsys.readouterr()
        record = json.loads(output) if status == 0 else None
        said = errors if status else " ".join([*record["warnings"], *told(record)])
        return record, " ".join(said.split())

    def follow(files, command, message, remedies):
        for name, columns in files.items():
            pd.DataFrame(columns).to_csv(name, index=False)
        _, said = run(shlex.split(command))
        assert message in said
        records = []
        for remedy in remedies:
            record, now_said = run(remedied(shlex.split(command), remedy, said))
            assert record is not None, now_said
            assert message not in now_said
            records.append(record)
        return records

    return follow


def told(record):
    keys = ("finding", "sentence", "no_sizes")
    return [
        *filter(None, map(record.get, keys)),
        *record.get("findings", []),
        *record.get("read", [])[:1],
    ]


def remedied(words, remedy, said):
    if remedy == "as shown":
        return words + shlex.split(said.rpartition("as in: ")[2])
    if remedy.startswith("nonnull "):
        assert " ".join(remedy.split()[:2]) in said
        return shlex.split(remedy)[1:]
    for flag in re.findall(r"--[\w-]+", remedy):
        assert re.search(rf"{flag}\b", said), f"{flag} is not advised in: {said}"
    dropped, added = re.fullmatch(r"(?:without (\S+) ?)?(.*)", remedy).groups()
    if dropped:
        start = words.index(dropped)
        has_value = not "".join(words[start + 1 : start + 2]).startswith("--")
        words = words[:start] + words[start + 1 + has_value :]
    return words + shlex.split(added)
