"""A user's own function or code as the value of a setting. docs/hooks.md has the signatures."""
from __future__ import annotations

import collections
import dataclasses
import functools
import importlib
import os
import pickle
import re
import sys
import threading
from pathlib import Path
from typing import Any, Callable, Iterable, Optional

from .fingerprints import Fingerprint, import_own, is_library

HOOKS = ("jammer", "paths", "prefilter", "estimator", "detector", "code")
# The other two also have built-in values.
ONLY_HOOKS = ("paths", "prefilter", "estimator", "detector")
HOOK_TEXT = re.compile(r"(?:[\w.]+:)?([\w<>]+)@[0-9a-f]{12}")
REFERENCE = re.compile(r"(?!file:|conv:)(.+\.py|[\w.]+):([^\W\d][\w.]*)")

_pickling = threading.Lock()


class HookError(ValueError):
    """A hook raised an exception, which is this one's cause, or gave an unusable answer."""


@dataclasses.dataclass(frozen=True)
class Code:
    """A code made of two functions. `encode` takes bits of shape (frames, k) to (frames, n), and
    `decode` takes LLRs of that shape back to bits."""

    encode: Callable[[Any], Any]
    decode: Callable[[Any], Any]


def is_own(value: Any) -> bool:
    """Whether this is a function or a code, as opposed to a setting's usual value."""
    return callable(value) or hasattr(value, "encode") and hasattr(value, "decode")


def is_hook(value: Any) -> bool:
    """Also true for the bare text of one, as a results file has it."""
    return isinstance(value, str) and bool(HOOK_TEXT.fullmatch(value)) and value[:5] != "file:"


def label(value: Any) -> Any:
    """A hook's bare name. Any other value stays as it is."""
    return HOOK_TEXT.sub(r"\1", value) if is_hook(value) else value


def labels(values: Iterable[Any]) -> dict[Any, Any]:
    """Each value's label. Hooks of the same name keep their checksums, which tell them apart."""
    short = {value: label(value) for value in values}
    uses = collections.Counter(short.values())
    return {value: name if uses[name] == 1 else value for value, name in short.items()}


def _name_of(function: Any) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    named = function if isinstance(getattr(function, "__name__", 0), str) else type(function)
    name = re.sub(r"[^\w<>]", "_", named.__name__) or "_"
    module = getattr(named, "__module__", None)
    if not module or module in ("__main__", "file", "conv") or is_library(module):
        return name
    return re.sub(r"[^\w.]", "_", module) + ":" + name


class Hook(str):
    """A function that stands in a Scenario as its name and checksum: "mine:lmmse@5d41402abc4b".

    Being text, it compares, hashes and is stored like any setting. What is read back from a results
    file is plain text, so reading one never imports or runs anything.
    """

    _function: Any = None
    _pickled: Optional[bytes] = None
    _modules: Iterable[str] = ()
    was_tried_twice = False

    @classmethod
    def of(cls, function: Any) -> Hook:
        found = Fingerprint(function, ("encode", "decode", "k"))
        hook = cls(f"{_name_of(function)}@{found.digest}")
        hook._function, hook._modules = function, found.modules
        return hook

    @property
    def name(self) -> str:
        return self.rpartition("@")[0]

    @property
    def function(self) -> Any:
        if self._function is None and self._pickled is not None:
            try:
                self._function = pickle.loads(self._pickled)
            except Exception as error:
                raise HookError(f"the hook {self.name} cannot be unpickled: {error}") from error
        return self._function

    def pickled(self) -> bytes:
        """With the user's own modules inside, so that a worker needs no copy of them."""
        if self._pickled is None:
            try:
                self._pickled = _pickled_by_value(self._function, self._modules)
            except Exception as error:
                raise HookError(f"the hook {self.name} cannot be pickled: {error}") from error
        return self._pickled

    def __reduce__(self) -> tuple[Any, ...]:
        return Hook, (str(self),), {"_pickled": self.pickled()}

    def __deepcopy__(self, memo: Any) -> Hook:
        return self


def _pickled_by_value(function: Any, module_names: Iterable[str]) -> bytes:
    try:
        cloudpickle = importlib.import_module("cloudpickle")
    except ImportError:  # it comes with Dask
        return pickle.dumps(function)
    with _pickling:
        modules = [
            sys.modules[name]
            for name in set(module_names) - cloudpickle.list_registry_pickle_by_value()
            if str(getattr(sys.modules.get(name), "__file__", "")).endswith(".py")
        ]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            return bytes(cloudpickle.dumps(function))
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _import(source: str) -> Any:
    """A module's name is looked for in the current folder first."""
    is_file = source.endswith(".py")
    if is_file and not os.path.isfile(source):
        raise FileNotFoundError(f"there is no file {source}")
    folder = str(Path(source).resolve().parent) if is_file else os.getcwd()
    sys.path.insert(0, folder)
    try:
        module = import_own(Path(source).resolve().stem if is_file else source)
    finally:
        sys.path.remove(folder)
    # A hook may import its neighbours later.
    sys.path += [folder] * (folder not in sys.path)
    found = getattr(module, "__file__", None)
    if is_file and not (found and os.path.samefile(found, source)):
        raise ImportError(f"another module is named {module.__name__}; rename the file")
    return module


def resolved(setting: str, value: Any) -> Any:
    """A function, or the text MODULE:NAME that is then imported, as a Hook."""
    if isinstance(value, str) and value == "none" and setting in ONLY_HOOKS:
        return None
    if isinstance(value, str) and (found := REFERENCE.fullmatch(value)):
        try:
            value = functools.reduce(getattr, found[2].split("."), _import(found[1]))
        except (Exception, SystemExit) as error:
            raise HookError(
                f"{setting} {found[0]} cannot be loaded: {type(error).__name__}: {error}"
            ) from error
        if not is_own(value):
            raise HookError(f"{setting} {found[0]} must be a function, not {type(value).__name__}")
    return Hook.of(value) if is_own(value) else value


def check(setting: str, value: Any) -> None:
    if isinstance(value, Hook) and setting == "code":
        if not all(callable(getattr(value.function, end, None)) for end in ("encode", "decode")):
            raise HookError(f"code {value.name} must have encode and decode, as lab.Code has")
    elif isinstance(value, Hook) and not callable(value.function):
        raise HookError(f"{setting} {value.name} must be a function")
    elif setting in ONLY_HOOKS and value is not None and not is_hook(value):
        raise ValueError(
            f"{setting} must be a function, or for lab.grid and the commands MODULE:FUNCTION, not"
            f" {value[:60]!r}"
        )
