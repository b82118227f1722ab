"""Keeps keys out of errors. A binding that gets an argument of the wrong type shows them all."""
from __future__ import annotations

import functools
from typing import Any, Callable

from . import _antijam


def _discreet(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        try:
            return function(*arguments, **named)
        except TypeError as error:
            has_bytes = any(isinstance(each, (bytes, bytearray)) for each in arguments)
            if named.get("key") is None and not has_bytes:
                raise
            words = str(error).partition("Invoked with")[0].strip()
        # Raised outside the except block, so that the first error is not kept as its context.
        raise TypeError(words)

    return call


def keep_keys_out_of_errors() -> None:
    links = (_antijam.ofdm_waveform, _antijam.ffh_waveform, _antijam.mcs_link)
    for kind in (*links, _antijam.transceiver):
        kind.__init__ = _discreet(kind.__init__)


spatial_waveform = _discreet(_antijam.spatial_waveform)
