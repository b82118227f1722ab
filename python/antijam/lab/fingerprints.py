"""A checksum of what a user's function does, which is the same in every process.

It covers the function's code, defaults and closure, and the globals that it uses, and then all that
those lead to. It leaves out what cannot change a result: comments, line numbers and file names.
"""
from __future__ import annotations

import contextlib
import copyreg
import dis
import hashlib
import importlib
import importlib.util
import sys
import sysconfig
import types
from pathlib import Path
from typing import Any, Iterable, Iterator, Optional

import numpy as np

PLAIN_TYPES = (type(None), type(...), bool, int, float, complex, str, bytes)
CODE_PARTS = """
    co_code co_consts co_names co_varnames co_freevars co_argcount co_kwonlyargcount
""".split()


def _is_installed(file: str) -> bool:
    path = Path(file)
    return path.is_relative_to(sysconfig.get_path("stdlib")) or bool(
        {"site-packages", "dist-packages"} & set(path.parts)
    )


def is_library(module_name: Any) -> bool:
    """The walk does not follow a library's globals, which hold caches and locks."""
    package = str(module_name).partition(".")[0]
    if package == "__main__":
        return False
    if file := getattr(sys.modules.get(module_name), "__file__", None):
        return package == "gnuradio" or _is_installed(file)
    return package in sys.stdlib_module_names


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def import_own(name: str) -> types.ModuleType:
    """Writes no compiled copy, since Python would take that for an edit of the same second."""
    was_off, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        importlib.invalidate_caches()
        return importlib.import_module(name)
    finally:
        sys.dont_write_bytecode = was_off


def _own_module(name: str) -> Optional[types.ModuleType]:
    """For an import within a function, which may not have run yet."""
    with contextlib.suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(name.partition(".")[0])
        if spec and spec.has_location and not _is_installed(str(spec.origin)):
            return import_own(name)
    return None


def _cell_contents(function: types.FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # the cell is still empty
            yield cell.cell_contents


class Fingerprint:
    """`digest` is the checksum, and `modules` are the user's own that it reached."""

    def __init__(self, value: Any, attributes: Iterable[str] = ()) -> None:
        """`attributes` are those that count if the value is a module."""
        self.modules: set[str] = set()
        # Each value is kept, so that no other can get its id.
        self._seen: dict[Any, tuple[Any, bytes]] = {}
        self.digest = self._digest(value, frozenset(attributes)).hex()

    def _digest(self, value: Any, names: frozenset[str]) -> bytes:
        """`names` are those in the code that uses the value."""
        if type(value) in PLAIN_TYPES:
            return hashlib.blake2b(ascii(value).encode(), digest_size=6).digest()
        key = id(value), names if isinstance(value, types.ModuleType) else None
        if key not in self._seen:
            self._seen[key] = value, b"itself"
            checksum = hashlib.blake2b(type(value).__name__.encode(), digest_size=6)
            for part in self._parts(value, names):
                checksum.update(part)
            self._seen[key] = value, checksum.digest()
        return self._seen[key][1]

    def _parts(self, value: Any, names: frozenset[str]) -> list[bytes]:
        if type(value) in (set, frozenset):
            return sorted(self._digest(item, names) for item in value)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [ascii((value.dtype, value.shape)).encode(), value.tobytes()]
        if isinstance(value, types.FunctionType):
            used = list(_instructions(value.__code__))
            names = frozenset(str(each.argval) for each in used if each.opcode in dis.hasname)
            contents = self._of_function(value, used)
        else:
            contents = self._contents(value, names)
        return [self._digest(item, names) for item in contents]

    def _is_own(self, module_name: Any) -> bool:
        if is_library(module_name):
            return False
        self.modules.add(module_name)
        return True

    def _of_function(self, function: types.FunctionType, used: list[dis.Instruction]) -> list[Any]:
        contents: list[Any] = [function.__code__, function.__defaults__, function.__kwdefaults__]
        contents += _cell_contents(function)
        if not self._is_own(function.__globals__.get("__name__")):
            return [function.__module__, function.__name__, *contents]
        contents.append(vars(function))
        for each in used:
            if each.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                contents.append(function.__globals__.get(each.argval))
            elif each.opname == "IMPORT_NAME":
                contents.append(_own_module(each.argval))
        return contents

    def _contents(self, value: Any, names: frozenset[str]) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return list(value.items())
        if isinstance(value, types.CodeType):
            return [getattr(value, part) for part in CODE_PARTS]
        if isinstance(value, types.ModuleType):
            used = names & vars(value).keys() if self._is_own(value.__name__) else ()
            return [value.__name__, *((name, vars(value)[name]) for name in sorted(used))]
        if isinstance(value, type):
            return self._of_class(value)
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, (staticmethod, classmethod)):
            return [value.__func__]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        return _state_of(value)

    def _of_class(self, kind: type) -> list[Any]:
        if not self._is_own(kind.__module__):
            return [kind.__module__, kind.__qualname__]
        # Python keeps its own notes on a class under such names, and adds some later.
        members = [
            (name, member)
            for name, member in vars(kind).items()
            if isinstance(member, types.FunctionType) or not name.startswith(("__", "_abc_"))
        ]
        return [kind.__bases__, *members]


def _state_of(value: Any) -> list[Any]:
    """What pickle would store of an object, or else its attributes."""
    attributes = getattr(value, "__dict__", {})
    if "__wrapped__" in attributes:  # a cached or compiled function
        return [attributes["__wrapped__"]]
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    except Exception:
        return [type(value), attributes]
    if isinstance(recipe, str):
        return [recipe]
    return [type(value), *(list(part) if isinstance(part, Iterator) else part for part in recipe)]
