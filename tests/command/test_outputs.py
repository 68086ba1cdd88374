"""What the command and `save_report` do to the files that they are told to write.

Every link, pipe and stream here is the test's own.
"""

import errno
import os
import signal
import stat
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from helpers import two_spike, with_effects

import nonnull
from nonnull.cli import main

QUICK = "--rows correlated --side above --thresholds 0"
ESTIMATE = f"estimate table.csv {QUICK}"
COMPARE = "compare matrix.csv --samples samples.csv --group group --control a --sets sets.gmt"
HEADER = "feature,rank,p_value"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    pd.DataFrame({"z": two_spike(100, 0.3, 5)}).to_csv("table.csv", index=False)
    names = [f"s{j}" for j in range(8)]
    genes = pd.Index([f"g{i}" for i in range(200)], name="gene")
    pd.DataFrame(with_effects(200, 4, 40)[0], genes, names).to_csv("matrix.csv")
    pd.DataFrame({"sample": names, "group": list("aaaabbbb")}).to_csv("samples.csv", index=False)
    Path("sets.gmt").write_text("some\t\tg1\tg2\n")
    usual = os.umask(0o022)
    yield
    os.umask(usual)


@pytest.fixture
def run(capsys):
    def command(words, status=0):
        found, shown = main(words.split()), capsys.readouterr()
        assert found == status, shown.err
        return shown

    return command


@pytest.fixture
def refusal(run):
    def message(words):
        with nothing_changes():
            shown = run(words, 2)
        assert shown.out == ""
        return shown.err

    return message


@contextmanager
def nothing_changes():
    def contents():
        return {p: (p.is_symlink(), p.is_file() and p.read_bytes()) for p in Path().rglob("*")}

    before = contents()
    yield
    assert contents() == before


def mode_of(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


def after_each_write(monkeypatch, action):
    write = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", lambda path, data: (write(path, data), action(path)))


@pytest.fixture(
    params=[
        "results/../table.csv",
        "a/b/../../table.csv",
        "~/table.csv",
        "link.csv",
        "results/../link.csv",
        "dangling.csv",
        "hard.csv",
        "here/table.csv",
        "deep/../../table.csv",
    ]
)
def alias(request):
    """Another name for table.csv."""
    Path("link.csv").symlink_to("table.csv")
    Path("dangling.csv").symlink_to("results/../table.csv")
    Path("hard.csv").hardlink_to("table.csv")
    Path("here").symlink_to(".")
    Path("one/two").mkdir(parents=True)
    Path("deep").symlink_to("one/two")
    return request.param


def test_no_name_for_the_input_is_written(refusal, alias):
    for flag in ("--features", "--report"):
        assert "is the input" in refusal(f"{ESTIMATE} {flag} {alias}")
    Path("plot.png").symlink_to(alias.replace("~", "."))
    assert "is the input" in refusal(f"{ESTIMATE} --plot plot.png")
    assert "is the input" in refusal(f"estimate {alias} --report table.csv")
    assert "exists already" in refusal(f"demo --save {alias}")
    with nothing_changes(), pytest.raises(ValueError, match="is the input"):
        nonnull.estimate("table.csv").save_report(alias)


@pytest.mark.parametrize("name", ["matrix.csv", "samples.csv", "sets.gmt"])
def test_every_input_of_a_matrix_is_kept(refusal, name):
    assert "is the input" in refusal(f"{COMPARE} --features results/../{name}")
    options = {"samples": "samples.csv", "control": "a", "sets": "sets.gmt", "thresholds": 0}
    with nothing_changes(), pytest.raises(ValueError, match="is the input"):
        nonnull.compare("matrix.csv", "group", **options).save_report(f"results/../{name}")


def test_an_archive_and_redirected_input_are_kept(refusal, monkeypatch):
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("table.csv")
        archive.write("matrix.csv")
    assert "is the input" in refusal("estimate all.zip --sheet table.csv --report no/../all.zip")
    with Path("table.csv").open() as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        assert "is the input" in refusal("estimate - --report no/../table.csv")


def test_an_input_that_has_gone_does_not_hide_another():
    options = {"samples": "samples.csv", "control": "a", "thresholds": 0}
    result = nonnull.compare("matrix.csv", "group", **options)
    Path("matrix.csv").unlink()
    with nothing_changes(), pytest.raises(ValueError, match="is the input"):
        result.save_report("samples.csv")


@pytest.mark.parametrize("name", ["table.csv", "matrix.csv", "samples.csv", "sets.gmt"])
def test_an_input_is_kept_after_a_change_of_folder(monkeypatch, name):
    options = {"samples": "samples.csv", "control": "a", "sets": "sets.gmt", "thresholds": 0}
    if name == "table.csv":
        result = nonnull.estimate(name, rows="correlated", thresholds=0)
    else:
        result = nonnull.compare("matrix.csv", "group", **options)
    Path("out").mkdir()
    monkeypatch.chdir("out")
    with pytest.raises(ValueError, match="is the input"):
        result.save_report(f"../{name}")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("demo --matrix no/../.", "exists already"),
        ("demo --matrix new --report new/counts.tsv", "same file"),
        ("demo --matrix new --report new", "same file"),
        ("demo --save new.csv --report no/../new.csv", "same file"),
        (f"{ESTIMATE} --report new --features new/a.csv", "same file"),
        (f"{ESTIMATE} --features table.csv/a.csv", "not a writable folder"),
        (f"{ESTIMATE} --features no/..", "not an ordinary file"),
        (f"{ESTIMATE} --features loop", "not an ordinary file"),
        (f"{ESTIMATE} --features loop/a.csv", "not a writable folder"),
        (f"{ESTIMATE} --features new.csv --report locked", "read-only"),
        (f"{ESTIMATE} --features - --report -", "both write to standard output"),
        (f"{ESTIMATE} --features - --format json", "both write to standard output"),
        ("demo --save - --report -", "both write to standard output"),
        ("demo --save - --format csv", "both write to standard output"),
        ("demo --matrix -", "give a folder's name"),
        (f"{ESTIMATE} --plot -", "must end in .png"),
    ],
)
def test_refusals(refusal, words, message):
    Path("loop").symlink_to("loop")
    Path("locked").touch(0o444)
    assert message in refusal(words)


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(run, exists):
    target = Path("elsewhere/kept")
    if exists:
        target.parent.mkdir()
        target.write_text("old")
    Path("link.csv").symlink_to(target)
    run(f"{ESTIMATE} --features link.csv")
    assert Path("link.csv").readlink() == target
    assert target.read_text().startswith(HEADER)
    assert list(target.parent.iterdir()) == [target]


def test_home_is_expanded_and_no_folder_is_made_in_passing(run):
    before = set(Path().iterdir())
    run(f"{ESTIMATE} --features ~/no/../new.csv")
    assert set(Path().iterdir()) - before == {Path("new.csv")}
    assert mode_of("new.csv") == 0o644


def test_other_hard_links_keep_the_old_content(run):
    Path("backup.csv").write_text("old")
    Path("out.csv").hardlink_to("backup.csv")
    run(f"{ESTIMATE} --features out.csv")
    assert Path("out.csv").read_text().startswith(HEADER)
    assert Path("backup.csv").read_text() == "old"


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666], ids=oct)
def test_a_file_keeps_its_mode(run, monkeypatch, mode):
    Path("out.csv").touch()
    Path("out.csv").chmod(mode)
    while_partial = []
    after_each_write(monkeypatch, lambda path: while_partial.append(mode_of(path)))
    run(f"{ESTIMATE} --features out.csv")
    assert (while_partial, mode_of("out.csv")) == ([0o600], mode)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_keeps_its_owner_or_else_its_privacy(run, monkeypatch):
    def forbid(*_):
        raise PermissionError

    (path := Path("out.csv")).touch(0o640)
    os.chown(path, 1234, 5678)
    run(f"{ESTIMATE} --features out.csv")
    assert (path.stat().st_uid, path.stat().st_gid, mode_of(path)) == (1234, 5678, 0o640)
    monkeypatch.setattr(os, "chown", forbid)
    run(f"{ESTIMATE} --features out.csv")
    assert mode_of(path) == 0o600


def test_a_named_pipe_is_written_and_stays(run):
    os.mkfifo("pipe")
    # With a reader waiting, the few rows fit in the pipe.
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        run(f"{ESTIMATE} --features pipe")
        assert reader.read().startswith(HEADER)
    assert Path("pipe").is_fifo()


@pytest.mark.parametrize(
    ("words", "start"),
    [
        (f"{ESTIMATE} --features -", HEADER),
        (f"demo {QUICK} --save -", "gene,z\n"),
        ("pilot --fraction 0.5 --effect 6 --budget 20 --simulations 1 --report -", "<!doctype"),
    ],
)
def test_a_dash_is_standard_output(run, words, start):
    with nothing_changes():
        shown = run(words)
    to_file = run(f"{words[:-1]}./-")
    assert shown.out.lower().startswith(start)
    assert (shown.out, to_file.out in shown.err) == (Path("-").read_text(), True)


def test_save_report_follows_the_same_rules():
    result = nonnull.estimate("table.csv", rows="correlated", side="above", thresholds=0)
    Path("locked").touch(0o444)
    for path, message in (("-", "not the name"), (Path("-"), "not the name"), ("locked", "only")):
        with nothing_changes(), pytest.raises(ValueError, match=message):
            result.save_report(path)
    Path("private").touch(0o600)
    Path("link.html").symlink_to("private")
    result.save_report("~/link.html")
    assert (Path("link.html").is_symlink(), mode_of("private")) == (True, 0o600)
    assert "<html" in Path("private").read_text()


@pytest.mark.parametrize(
    "words", [f"{ESTIMATE} --features new.csv", f"demo {QUICK} --save new.csv"]
)
def test_one_failure_leaves_every_output_as_it_was(refusal, monkeypatch, words):
    def fill_the_disk(path):
        if path.suffix == ".svg":
            raise OSError(errno.ENOSPC, "No space left on device")

    Path("old.svg").write_text("old")
    after_each_write(monkeypatch, fill_the_disk)
    assert "cannot write old.svg: No space" in refusal(f"{words} --plot old.svg")


STOPPED_WHILE_WRITING = """
import pathlib, signal, sys
from nonnull.cli import main
number = signal.Signals[sys.argv.pop(1)]
signal.signal(number, signal.SIG_DFL)
write = pathlib.Path.write_bytes
pathlib.Path.write_bytes = lambda path, data: (write(path, data[:9]), signal.raise_signal(number))
sys.exit(main())
"""


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_partial_file(name):
    Path("out.csv").write_text("old")
    words = [name, *ESTIMATE.split(), "--features", "out.csv"]
    with nothing_changes():
        done = subprocess.run(
            [sys.executable, "-c", STOPPED_WHILE_WRITING, *words], capture_output=True
        )
    assert (done.returncode, done.stdout) == (-signal.Signals[name], b"")
    assert b"Traceback" not in done.stderr


def test_signals_are_left_as_they_were(run, monkeypatch):
    def handlers():
        return signal.getsignal(signal.SIGTERM), signal.getsignal(signal.SIGHUP)

    seen, as_nohup = [], (signal.SIG_DFL, signal.SIG_IGN)
    after_each_write(monkeypatch, lambda _: seen.append(handlers()))
    before = signal.signal(signal.SIGTERM, as_nohup[0]), signal.signal(signal.SIGHUP, as_nohup[1])
    try:
        run(f"{ESTIMATE} --features out.csv")
        assert (callable(seen[0][0]), seen[0][1], handlers()) == (True, signal.SIG_IGN, as_nohup)
        with ThreadPoolExecutor() as pool:
            pool.submit(run, f"{ESTIMATE} --features out.csv").result()
        assert seen[1] == as_nohup
    finally:
        signal.signal(signal.SIGTERM, before[0])
        signal.signal(signal.SIGHUP, before[1])


# Python sets a stream to None if it was closed when the process started.
@pytest.mark.parametrize(
    ("stream", "words", "message"),
    [
        ("stdout", f"{ESTIMATE} --features out.csv", "standard output is closed"),
        ("stdin", "estimate - --features sets.gmt", "standard input is closed"),
        ("stdin", f"{ESTIMATE} --sets -", "standard input is closed"),
    ],
)
def test_a_closed_stream_is_named(refusal, stream, words, message):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert message in refusal(words)


def test_without_standard_error_the_answer_stays_clean(run, refusal):
    expected = run(f"{ESTIMATE} --format csv").out
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        assert run(f"{ESTIMATE} --format csv").out == expected
        assert refusal("estimate absent.csv") == ""
        assert sys.stderr is None


def test_the_file_behind_standard_output_is_refused(refusal):
    with Path("out.csv").open("w") as redirected, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", redirected)
        assert "goes there too" in refusal(f"{ESTIMATE} --features out.csv")


@pytest.mark.parametrize("words", [ESTIMATE, f"{ESTIMATE} --features -"])
def test_a_reader_that_has_gone_ends_the_command_quietly(run, words):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert "nonnull:" not in run(words, 141).err
        assert pipe.closed


def test_a_shell_can_close_every_stream():
    command = f'"$0" -m nonnull {ESTIMATE} <&- >&- 2>&-'
    assert subprocess.run(["sh", "-c", command, sys.executable]).returncode == 2
