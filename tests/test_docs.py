"""The docs' commands and code run, and print what the docs show."""

import argparse
import inspect
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from pydantic import BaseModel
from running import ROOT

import nonnull
from nonnull.cli import main
from nonnull.cli.arguments import parser
from nonnull.study.config import schema

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
WORKED_CASE = ROOT / "docs/worked-case.md"
BLOCK = re.compile(r"```(console|python|sh|r)\n(.*?)```", re.DOTALL)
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


def run_examples(text, capsys):
    for language, block in BLOCK.findall(text):
        passages = []
        if language == "python":
            exec(block, {})
            passages = re.findall(r"# (\[.*)", block)
        elif language == "console":
            command, _, shown = block.partition("\n")
            assert main(shlex.split(command)[2:]) == 0
            passages = shown.split("...\n")
        elif language == "sh":
            for command in re.findall(r"^nonnull ([^#\n]*)", block, re.MULTILINE):
                assert main(shlex.split(command)) == 0
            passages = re.findall(r"least \d+|\d+ replicates", block)
        else:
            run_in_r(block)
        output = capsys.readouterr().out
        assert [passage for passage in passages if not says(output, passage)] == []


def run_in_r(code):
    needs = "quit(status = !nzchar(system.file(package = 'DESeq2')))"
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", needs]).returncode:
        pytest.skip("needs R with DESeq2")
    subprocess.run(["Rscript", "-"], input=code, text=True, capture_output=True, check=True)


@pytest.fixture(scope="module")
def example_tables(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("tables"))
        for script in ("make_tables.py", "make_matrices.py"):
            patch.setattr(sys, "argv", [script, "."])
            runpy.run_path(ROOT / "examples" / script)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(console|python)", p.read_text()) and p != WORKED_CASE],
    ids=lambda page: page.stem,
)
def test_examples(page, example_tables, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    if "examples/make_" in page.read_text():
        shutil.copytree(example_tables, tmp_path, dirs_exist_ok=True)
    run_examples(page.read_text(), capsys)


@pytest.mark.slow
@pytest.mark.parametrize("part", [0, 1], ids=["matrix", "table"])
def test_the_worked_case(part, shared, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    counts = pd.read_csv(shared / "data/matrices/pasilla.tsv.gz", sep="\t", index_col=0)
    counts.to_csv("pasilla_gene_counts.tsv", sep="\t", index_label="gene_id")
    (sheet,) = re.findall(r"```text\n(.*?)```", WORKED_CASE.read_text(), re.DOTALL)
    (tmp_path / "samples.csv").write_text(sheet)
    run_examples(WORKED_CASE.read_text().split("## From DESeq2's table")[part], capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([\w-]*)', page.read_text())
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_public_name_has_an_example():
    """Pytest runs them, as doctests."""
    modules = (nonnull, nonnull.baselines, nonnull.theory)
    public = {name: getattr(module, name) for module in modules for name in module.__all__}
    assert [name for name, thing in public.items() if ">>>" not in (thing.__doc__ or "")] == []


def test_the_api_page_has_every_argument():
    text = (ROOT / "docs/api.md").read_text()
    for name in ("lower_bound", "estimate", "compare", "plan", "size_pilot"):
        (shown,) = re.findall(rf"^    {name}\((.*?)\) ->", text, re.MULTILINE | re.DOTALL)
        arguments = re.findall(r"(?:^|,\s+)([a-z]\w*)", shown)
        assert arguments == list(inspect.signature(getattr(nonnull, name)).parameters)


def test_the_citation_and_the_changelog_are_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == nonnull.__version__
    assert f"\n## {nonnull.__version__}\n" in (ROOT / "CHANGELOG.md").read_text()


def test_the_references_are_complete():
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    flags = {flag for c in commands.choices.values() for flag in c._option_string_actions}
    models = [m for m in vars(schema).values() if isinstance(m, type) and issubclass(m, BaseModel)]
    keys = {key for m in models if m not in (BaseModel, schema.Dataset) for key in m.model_fields}
    for name, words in (
        ("command.md", flags - {"-h", "--help"}),
        ("config.md", keys),
        ("api.md", nonnull.__all__),
        ("docstrings.rst", nonnull.__all__),
    ):
        text = (ROOT / f"docs/{name}").read_text()
        assert [word for word in words if not re.search(rf"{word}\b", text)] == []
