"""A sink for SoapySDR radios that limits its samples and reports underflows.

gr-soapy's own sink never asks the driver for its status, and hides the stream that one would need
to ask. So that block only opens and tunes the radio, and this one streams through SoapySDR's C API.
"""
from __future__ import annotations

import ctypes
import time
from ctypes import byref, c_char_p, c_int, c_long, c_longlong, c_size_t, c_void_p
from typing import Any, Optional

import numpy as np
import pmt
from gnuradio import gr

DONE = -1
# From SoapySDR's Constants.h and Errors.h.
TX, TIMEOUT, UNDERFLOW = 0, -1, -7
WRITE_TIMEOUT_S = 0.1
# Drivers cast to integers without a limit, so a sample at or beyond full scale would wrap.
HIGHEST_PART = 127 / 128
# After this many zeros the node counts as idle, and underflows are not reported.
IDLE_SAMPLES = 1 << 20
# Some drivers report no underflows. A radio has had one if its samples are this far overdue.
OVERDUE_S = 0.5
FUNCTIONS = {
    "makeStrArgs": (c_void_p, c_char_p),
    "unmake": (c_int, c_void_p),
    "lastError": (c_char_p,),
    "setupStream": (c_void_p, c_void_p, c_int, c_char_p, c_void_p, c_size_t, c_void_p),
    "getStreamMTU": (c_size_t, c_void_p, c_void_p),
    "activateStream": (c_int, c_void_p, c_void_p, c_int, c_longlong, c_size_t),
    "writeStream": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_longlong, c_long),
    "readStreamStatus": (c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_long),
    "deactivateStream": (c_int, c_void_p, c_void_p, c_int, c_longlong),
    "closeStream": (c_int, c_void_p, c_void_p),
}


class TransmitStream:
    def __init__(self, device: str, channels: int) -> None:
        """SoapySDR gives the device that is already open under these arguments."""
        from gnuradio.soapy import soapy_python

        # Load through gr-soapy's module, to get the same SoapySDR library that it uses.
        library = ctypes.CDLL(soapy_python.__file__)
        library.SoapySDR_getABIVersion.restype = c_char_p
        if library.SoapySDR_getABIVersion().startswith(b"0.7"):
            raise RuntimeError("sending needs SoapySDR 0.8 or later")
        self._functions = {
            name: ctypes.CFUNCTYPE(*types)((f"SoapySDRDevice_{name}", library))
            for name, types in FUNCTIONS.items()
        }
        self._device = self._made("makeStrArgs", device.encode(errors="surrogateescape"))
        numbers = (c_size_t * channels)(*range(channels))
        self._stream = self._made("setupStream", self._device, TX, b"CF32", numbers, channels, None)
        self.buffer_samples: int = self._call("getStreamMTU") or 1024

    def _made(self, name: str, *arguments: Any) -> int:
        made: Optional[int] = self._functions[name](*arguments)
        if not made:
            raise RuntimeError(self._functions["lastError"]().decode(errors="replace"))
        return made

    def _call(self, name: str, *arguments: Any) -> int:
        return int(self._functions[name](self._device, self._stream, *arguments))

    def activate(self) -> None:
        if self._call("activateStream", 0, 0, 0):
            raise RuntimeError("the radio could not be started")

    def write(self, samples: list[Any]) -> int:
        """Returns the samples that the driver took, or a negative error code."""
        buffers = (c_void_p * len(samples))(*(each.ctypes.data for each in samples))
        timeout_us = round(WRITE_TIMEOUT_S * 1e6)
        return self._call("writeStream", buffers, len(samples[0]), byref(c_int()), 0, timeout_us)

    def has_underflowed(self) -> bool:
        unused = byref(c_size_t()), byref(c_int()), byref(c_longlong())
        return self._call("readStreamStatus", *unused, 0) == UNDERFLOW

    def close(self) -> None:
        self._call("deactivateStream", 0, 0)
        self._call("closeStream")
        self._functions["unmake"](self._device)


class Backlog:
    """How long the radio has been kept waiting for samples, by the host's clock."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._overdue_s = 0.0
        self._last_end: Optional[float] = None

    def has_run_dry(self, start: float, end: float, taken: int) -> bool:
        """Whether the radio has run out of samples. Call it after a write that lasted from `start`
        to `end`."""
        self._overdue_s += start - (start if self._last_end is None else self._last_end)
        self._last_end = end
        is_dry = self._overdue_s > OVERDUE_S
        self._overdue_s = (0 if is_dry else self._overdue_s) + end - start - taken / self._rate
        # A write that blocked means that the radio's queue is full. A much longer wait was the host
        # stalling.
        if taken / self._rate / 2 < end - start < 3 * WRITE_TIMEOUT_S:
            self._overdue_s = min(self._overdue_s, 0)
        return is_dry


class SoapySink(gr.sync_block):  # type: ignore[misc]
    """Its port `async_msgs` reports underflows as a USRP Sink's does. It runs once."""

    def __init__(self, tuned: Any, device: str, channels: int, rate: float) -> None:
        super().__init__("soapy sink", [np.complex64] * channels, None)
        self.message_port_register_out(pmt.intern("async_msgs"))
        self.failure: Optional[Exception] = None
        self.tuned = tuned  # gr-soapy's sink
        self._stream, self._backlog = TransmitStream(device, channels), Backlog(rate)
        self._is_active = False
        self._zeros = IDLE_SAMPLES
        self._since_idle = 0

    def _report_underflow(self) -> None:
        codes = pmt.list1(pmt.intern("underflow"))
        report = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), codes)
        self.message_port_pub(pmt.intern("async_msgs"), pmt.cons(pmt.intern("soapy"), report))

    def _write(self, inputs: Any) -> int:
        count = min(len(inputs[0]), self._stream.buffer_samples)
        parts = [each[:count].view(np.float32) for each in inputs]
        limited = [each.clip(-HIGHEST_PART, HIGHEST_PART).view(np.complex64) for each in parts]
        start = time.monotonic()
        result = self._stream.write(limited)
        if result < 0 and result not in (TIMEOUT, UNDERFLOW):
            raise RuntimeError(f"the radio took no samples: SoapySDR's error {result}")
        taken = max(result, 0)
        is_overdue = self._backlog.has_run_dry(start, time.monotonic(), taken)
        is_reported = self._stream.has_underflowed() or result == UNDERFLOW
        # A driver rightly underflows until it has filled its first buffers.
        if (is_reported or is_overdue) and self._since_idle > 2 * self._stream.buffer_samples:
            self._report_underflow()
        self._zeros = 0 if any(each[: 2 * taken].any() for each in parts) else self._zeros + taken
        self._since_idle = 0 if self._zeros >= IDLE_SAMPLES else self._since_idle + taken
        return taken

    def work(self, inputs: Any, outputs: Any) -> int:
        try:
            if not self._is_active:
                self._stream.activate()
                self._is_active = True
            return self._write(inputs)
        except RuntimeError as error:
            self.failure = error
            return DONE

    def stop(self) -> bool:
        self._stream.close()
        return True
