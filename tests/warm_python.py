"""A stand-in for `python` that starts with the libraries already imported.

Importing them is most of the cost of a Snakemake run, and of each of its jobs. So a server imports
them once, and forks for each command, with that command's arguments, folder, environment and
streams. It never imports nonnull, so each process loads the code that is on its own path.

The forks share one hash seed. A test that two runs agree should start one of them afresh.
"""

import atexit
import gc
import importlib
import marshal
import os
import runpy
import select
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

LIBRARIES = (
    "highspy matplotlib.backends.backend_agg matplotlib.backends.backend_pdf matplotlib.figure "
    "nbformat pandas pydantic.main scipy.stats smart_open snakemake.cli "
    "snakemake.executors.local snakemake.report.html_reporter snakemake.workflow yte zstandard"
)


@cache
def executable():
    """Its path. It takes a script, or -m and a module, and then their arguments."""
    folder = tempfile.TemporaryDirectory()
    path = Path(folder.name, "python")
    client = [sys.executable, "-IS", str(Path(__file__).with_name("warm_client.py"))]
    path.write_text(f'#!/bin/sh\nexec {shlex.join(client)} "$0" "$@"\n')
    path.chmod(0o700)
    with socket.create_server(f"{path}.socket", family=socket.AF_UNIX) as listener:
        server = subprocess.Popen(
            [sys.executable, "-P", __file__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            cwd=folder.name,
            env=os.environ | {"PYTHONPATH": "", "OPENBLAS_NUM_THREADS": "1"},
        )
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)
    return str(path)


def serve(listener):
    """Until standard input is closed, as it is when the tests end."""
    for name in LIBRARIES.split():
        importlib.import_module(name)
    # The first parser searches the libraries for plugins.
    sys.modules["snakemake.cli"].get_argument_parser()
    # Or each fork's collector would copy every page. A fork is brief, and need seldom collect.
    gc.freeze()
    gc.set_threshold(100_000)
    signal.signal(signal.SIGCHLD, reap)
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as client:
            if not os.fork():
                try:
                    listener.close()
                    answer(client)
                finally:
                    os._exit(1)


def reap(*_):
    """Unlike ignoring the signal, this keeps the forks' CPU time in the tests' total."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def answer(client):
    """Run the command in a second fork, so that even a crash gives the client a status."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if worker := os.fork():
        client.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]))
        return
    *streams, folder = socket.recv_fds(client, 1, 4)[1]
    os.fchdir(folder)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    with client, client.makefile("rb") as request:
        command = marshal.load(request)
    status = 0
    try:
        run(*command)
    except SystemExit as stop:
        status = stop.code or 0
        if not isinstance(status, int):
            print(status, file=sys.stderr)
            status = 1
    except BaseException:
        sys.excepthook(*sys.exc_info())
        status = 1
    # Exit as Python does, but without freeing each object, which takes longer than most jobs.
    threading._shutdown()
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr, sys.__stdout__):
        stream.flush()
    os._exit(status)


def run(stand_in, arguments, environment):
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    if arguments[0] == "-m":
        # Snakemake starts its jobs with this.
        sys.executable = stand_in
        sys.argv = arguments[1:]
        runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
    else:
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
