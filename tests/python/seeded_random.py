"""Repeatable keys, sessions and stream ids, here and in every process that a test starts.

The generator is in tests/seeded_random.
"""
import ctypes
import hashlib
import os
from pathlib import Path

from support import BUILD

LIBRARY = "libantijam-seeded-random.so"


def replace_generator(draws):
    """`draws` is the file through which the processes share their seed and count their draws."""
    folder = BUILD / "tests/core"
    os.environ["ANTIJAM_TEST_DRAWS"] = str(draws)
    reseed("")
    ctypes.CDLL(folder / LIBRARY)
    # LD_PRELOAD cannot hold a path with a space, so the library goes by its name.
    for name, entry in (("LD_LIBRARY_PATH", folder), ("LD_PRELOAD", LIBRARY)):
        os.environ[name] = ":".join(filter(None, [os.environ.get(name), str(entry)]))


def reseed(words):
    Path(os.environ["ANTIJAM_TEST_DRAWS"]).write_bytes(hashlib.sha256(words.encode()).digest())


def users_environment():
    """A process with this environment has libsodium's own generator."""
    return {**os.environ, "LD_PRELOAD": os.environ["LD_PRELOAD"].replace(LIBRARY, "")}
