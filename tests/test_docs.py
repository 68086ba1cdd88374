"""The docs' commands and code run, and print what the docs show."""

import argparse
import re
import runpy
import shlex
import sys

import pytest
from pydantic import BaseModel
from running import ROOT

import nonnull
from nonnull.cli import main
from nonnull.cli.arguments import parser
from nonnull.study.config import schema

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"```(console|python|sh)\n(.*?)```", re.DOTALL)
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


def says(output, passage):
    """The same words, with numbers as close as another processor's rounding leaves them."""
    words = NUMBER.split(" ".join(passage.split()))
    pattern = f"({NUMBER.pattern})".join(map(re.escape, words))
    expected = [float(number.replace(",", "")) for number in NUMBER.findall(passage)]
    return any(
        all(
            float(found.replace(",", ""))
            == pytest.approx(value, rel=0.01, abs=1 if value > 1 else 0.01)
            for found, value in zip(match.groups(), expected, strict=True)
        )
        for match in re.finditer(pattern, " ".join(output.split()))
    )


def test_a_wrong_number_or_word_is_noticed():
    assert says("at least 1,000 are above 0", "least 1,001  are")
    assert not says("at least 1,000 are above 0", "least 1,100 are")
    assert not says("at least 1,000 are above 0", "most 1,000 are")


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|python)", page.read_text())],
    ids=lambda page: page.stem,
)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["make_tables.py", "."])
    if page.parent.name == "inputs":
        runpy.run_path(ROOT / "examples/make_tables.py")
    for language, block in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(block, {})
            passages = re.findall(r"# (\[.*)", block)
        elif language == "console":
            command, _, shown = block.partition("\n")
            assert main(shlex.split(command)[2:]) == 0
            passages = shown.split("...\n")
        else:
            for command in re.findall(r"^nonnull ([^#\n]*)", block, re.MULTILINE):
                assert main(shlex.split(command)) == 0
            passages = re.findall(r"at least \d+|\d+ replicates", block)
        output = capsys.readouterr().out
        assert [passage for passage in passages if not says(output, passage)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")([^)#"]*)#?([\w-]*)', page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_references_are_complete():
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    flags = {flag for c in commands.choices.values() for flag in c._option_string_actions}
    models = [m for m in vars(schema).values() if isinstance(m, type) and issubclass(m, BaseModel)]
    keys = {key for m in models if m not in (BaseModel, schema.Dataset) for key in m.model_fields}
    for name, words in (
        ("command", flags - {"-h", "--help"}),
        ("config", keys),
        ("api", nonnull.__all__),
    ):
        text = (ROOT / f"docs/{name}.md").read_text()
        assert [word for word in words if not re.search(rf"{word}\b", text)] == []
