"""Runs `antijam` in a fork of a server that has imported it already.

The imports take longer than most commands of the tests. A fork is still a process of its own: it
runs the real script and shuts Python down in the usual way. Run as a program, this is the server.
"""
import concurrent.futures
import contextlib
import ctypes
import functools
import gc
import importlib
import io
import json
import os
import runpy
import shutil
import signal
import socket
import subprocess
import sys

# Commands import these on first use. UHD is left out, because a fork would lose its threads.
PRELOADED = ["scipy.special", "matplotlib.figure", "tqdm"]
MAX_REQUEST_BYTES = 1 << 16


@functools.lru_cache(maxsize=1)
def _server_for(environment):
    """Libraries read variables when they are loaded, so a changed environment gets a new server.
    The old one ends when its socket is closed."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        process = subprocess.Popen(
            [sys.executable, __file__, str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            env=dict(environment),
        )
    return ours, process


def run_forked(words, cwd, timeout):
    """Like subprocess.run with captured text. After the timeout, SIGALRM ends the command."""
    environment = frozenset(each for each in os.environ.items() if each[0] != "PYTEST_CURRENT_TEST")
    server, _ = _server_for(environment)
    request = json.dumps([words, os.path.abspath(cwd or "."), timeout]).encode()
    (out, their_out), (err, their_err) = os.pipe(), os.pipe()
    with open(out) as stdout, open(err) as stderr:
        try:
            socket.send_fds(server, [request], [their_out, their_err])
        finally:
            os.close(their_out)
            os.close(their_err)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            printed, said = (pool.submit(stream.read) for stream in (stdout, stderr))
            status = server.recv(16)
    assert status, "the server of the commands has ended"
    return subprocess.CompletedProcess(words, int(status), printed.result(), said.result())


def _run_script(*arguments):
    sys.argv = [shutil.which("antijam"), *arguments]
    runpy.run_path(sys.argv[0], run_name="__main__")


def _serve(client):
    """Returns only in a fork, with the words of its command."""
    while True:
        request, streams, _, _ = socket.recv_fds(client, MAX_REQUEST_BYTES, 2)
        if not request:
            sys.exit()
        child = os.fork()
        for number, stream in enumerate(streams, 1):
            if not child:
                os.dup2(stream, number)
            os.close(stream)
        if not child:
            client.close()
            words, folder, timeout = json.loads(request)
            os.chdir(folder)
            signal.alarm(timeout)
            return words
        client.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


if __name__ == "__main__":
    connection = socket.socket(fileno=int(sys.argv[1]))
    # A command must not be able to import the tests' modules.
    del sys.path[0]
    with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
        _run_script("--version")
    for name in PRELOADED:
        importlib.import_module(name)
    # Otherwise each fork's garbage collector would copy all that was imported.
    gc.freeze()
    command = _serve(connection)
    # GNU Radio starts threads when it is imported. A fork lacks them, and the libraries' static
    # destructors would wait for them for ever. So a fork exits as soon as Python has shut down.
    libc = ctypes.CDLL(None)
    libc.on_exit(libc._exit, None)
    _run_script(*command[1:])
