"""Calls a scenario's hooks for the C simulator, and checks what they return."""
from __future__ import annotations

import copy
import os
import traceback
import warnings
from typing import Any, Callable, Mapping, NoReturn

import numpy as np

from .. import _antijam
from ..burst_view import BurstView
from .hooks import HOOKS, Hook, HookError, is_hook

CONVOLUTIONAL = "conv:"
# NumPy's kinds of array that may stand for each type.
KINDS = {np.complex64: "biufc", np.float32: "biuf"}


def _are_alike(first: Any, second: Any) -> bool:
    return first.shape == second.shape and bool(
        np.allclose(first, second, atol=1e-4 * np.abs(first).max(initial=0))
    )


class _Caller:
    """One function of a hook. Its errors name the setting and the hook."""

    def __init__(self, title: str, function: Callable[..., Any], hook: Any, dtype: Any) -> None:
        self._title, self._function, self._hook, self._dtype = title, function, hook, dtype

    def fail(self, words: str) -> NoReturn:
        raise HookError(f"{self._title} {words}")

    def _once(self, *arguments: Any) -> Any:
        try:
            answer = self._function(*arguments)
            values = np.asarray(answer)
        except (Exception, SystemExit) as error:
            # The first frame is this method's, and the second the hook's own.
            places = traceback.extract_tb(error.__traceback__)[1:2]
            at = "".join(f" at {os.path.basename(each.filename)}:{each.lineno}" for each in places)
            raise HookError(f"{self._title} raised {type(error).__name__}{at}: {error}") from error
        if values.dtype.kind not in KINDS[self._dtype]:
            wanted = "complex" if self._dtype is np.complex64 else "real"
            given = values.dtype if isinstance(answer, np.ndarray) else type(answer).__name__
            self.fail(f"must return an array of {wanted} numbers, not {given}")
        values = values.astype(self._dtype, order="C", copy=False)
        if np.count_nonzero(np.isfinite(values)) != values.size:
            self.fail("returned NaN or infinity")
        return values

    def __call__(self, *arguments: Any) -> Any:
        if getattr(self._hook, "was_tried_twice", True):
            return self._once(*arguments)
        self._hook.was_tried_twice = True
        copies = copy.deepcopy(arguments)
        values = self._once(*arguments)
        if not _are_alike(values, self._once(*copies)):
            warnings.warn(
                f"{self._title} gave two answers to the same arguments, so the counts will not"
                " repeat. It should keep nothing between calls, and draw only from `random`",
                RuntimeWarning,
            )
        return values

    def shaped(self, shape: tuple[int, ...], *arguments: Any) -> Any:
        values = self(*arguments)
        if values.shape != shape:
            self.fail(f"must return the shape {shape}, not {values.shape}")
        return values

    def bits(self, shape: tuple[int, ...], *arguments: Any) -> Any:
        values = self.shaped(shape, *arguments)
        if not ((values == 0) | (values == 1)).all():
            self.fail("must return bits, which are 0 or 1")
        return values


def _code_caller(code: Any, text: str, method: str) -> _Caller:
    title = f"code {getattr(text, 'name', text)}: {method}"
    return _Caller(title, getattr(code, method), text if method == "decode" else None, np.float32)


def codeword_length(hook: Hook, k: int) -> int:
    """Found by encoding one frame, once for each hook and k."""
    known = vars(hook).setdefault("codeword_lengths", {})
    if k not in known:
        encode = _code_caller(hook.function, hook, "encode")
        shape = encode(np.zeros((1, k), np.uint8)).shape
        if len(shape) != 2 or shape[0] != 1 or shape[1] < k:
            encode.fail(f"must take the shape (1, {k}) to (1, n) with n from {k}, not to {shape}")
        known[k] = shape[1]
    return int(known[k])


class HookCalls:
    """The C simulator calls the methods that `hooked` names. A convolutional code enters it in the
    same way as a user's own."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._callers: dict[str, _Caller] = {}
        self._random: dict[str, np.random.Generator] = {}
        self.hooked = {name for name in HOOKS if is_hook(settings[name])}
        for name in sorted(self.hooked):
            hook = settings[name]
            if not isinstance(hook, Hook):
                raise HookError(f"{name} {hook} is only a hook's name; give the function itself")
            if name != "code":
                dtype = np.float32 if name == "detector" else np.complex64
                self._callers[name] = _Caller(f"{name} {hook.name}", hook.function, hook, dtype)
        self.k, text = settings["k"], settings["code"]
        if isinstance(text, Hook):
            code, self.length = text.function, codeword_length(text, self.k)
        elif text.startswith(CONVOLUTIONAL):
            code = _antijam.convolutional_code(self.k, text)
            self.length = code.length
        else:
            return
        self.hooked.add("code")
        self._callers.update({end: _code_caller(code, text, end) for end in ("encode", "decode")})

    def start(self, seed: int) -> None:
        """Each hook has its own generator, so that one's draws do not move the other's."""
        for stream, name in enumerate(("jammer", "paths")):
            if name in self.hooked:
                self._random[name] = np.random.default_rng([seed, stream])

    def jammer(self, sent: Any) -> Any:
        return self._callers["jammer"].shaped(sent.shape[1:], self._random["jammer"], sent)

    def paths(self, rx: int, tx: int, max_delays: int) -> Any:
        caller = self._callers["paths"]
        taps = caller(self._random["paths"])
        if taps.shape[:-1] != (rx, tx) or not 1 <= taps.shape[-1] <= max_delays:
            delays = f"1 to {max_delays} delays" if max_delays > 1 else "1 delay"
            caller.fail(
                f"must return the shape ({rx}, {tx}, delays) with {delays} for this receiver, not"
                f" {taps.shape}"
            )
        return taps

    def prefilter(self, heard: Any) -> Any:
        return self._callers["prefilter"].shaped(heard.shape, heard)

    def estimator(self, arrays: dict[str, Any]) -> Any:
        return self._callers["estimator"].shaped(arrays["channel"].shape, BurstView(**arrays))

    def detector(self, arrays: dict[str, Any]) -> Any:
        return self._callers["detector"].shaped(arrays["llrs"].shape, BurstView(**arrays))

    def encode(self, bits: Any) -> Any:
        return self._callers["encode"].bits((len(bits), self.length), bits)

    def decode(self, llrs: Any) -> Any:
        return self._callers["decode"].bits((len(llrs), self.k), llrs)
