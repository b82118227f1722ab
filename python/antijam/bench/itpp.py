"""IT++'s turbo codec, through the program built from benchmarks/itpp_peer.cc."""
from __future__ import annotations

import shutil
import struct
import subprocess
from typing import Any, Optional

import numpy as np

PROGRAM = "antijam-itpp-peer"


def program() -> Optional[str]:
    return shutil.which(PROGRAM)


def _call(job: list[str], code: Any, polynomials: str, frames: Any) -> bytes:
    pair = (polynomials.split(",") * 2)[:2]
    words = [PROGRAM, str(code.k), *(part for each in pair for part in each.split("/")), *job]
    given = code.permutation().astype("=i4").tobytes() + frames.astype("=f4").tobytes()
    return bytes(subprocess.run(words, input=given, stdout=subprocess.PIPE, check=True).stdout)


def _order(code: Any) -> Any:
    """Where each bit of IT++'s codeword stands in ours."""
    k, tail = code.k, (code.length - 3 * code.k) // 2
    body = np.arange(k)[:, None] + [0, k, 2 * k + tail]
    return np.concatenate([body.ravel(), 2 * k + np.arange(tail), 3 * k + tail + np.arange(tail)])


def encode(code: Any, polynomials: str, bits: Any) -> Any:
    """Rate-1/3 codewords, in our order."""
    theirs = np.frombuffer(_call(["encode"], code, polynomials, bits), np.uint8).reshape(
        -1, code.length
    )
    return theirs[:, np.argsort(_order(code))]


def decode(
    code: Any, polynomials: str, llrs: Any, decoder: str, iterations: int, max_log_scale: float
) -> tuple[Any, float]:
    """The bits, and the seconds that decoding took."""
    metric = {"log-map": "LOGMAP", "max-log": "LOGMAX"}[decoder]
    scale = max_log_scale if decoder == "max-log" else 1
    answer = _call([metric, str(iterations), str(scale)], code, polynomials, -llrs[:, _order(code)])
    return (
        np.frombuffer(answer[:-8], np.uint8).reshape(-1, code.k),
        struct.unpack("=d", answer[-8:])[0],
    )
