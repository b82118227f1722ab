"""Designs variable-length codes for a scenario, and writes them."""
from __future__ import annotations

import dataclasses
from typing import Any, Optional, Sequence

from .. import _antijam
from ..files import FileName, replacing
from .scenario import Scenario


def design_codebooks(
    scenario: Scenario,
    probabilities: Optional[Sequence[float]] = None,
    irregular: bool = True,
    rate: float = 0.5,
    min_distance: int = 2,
    seed: int = 1,
) -> tuple[Any, float]:
    """A vlc_code fitted to an ffh scenario's inner decoder, and the tunnel's narrowest width,
    which is negative if it is closed. The default source is Laplacian, with 16 levels."""
    if probabilities is None:
        probabilities = _antijam.lloyd_max()["probabilities"]
    # The design would refuse these too, but only after the curve has been measured.
    if not 2 <= len(probabilities) <= 256:
        raise ValueError(f"probabilities must be 2 to 256 numbers, not {len(probabilities)}")
    if not abs(sum(probabilities) - 1) <= 0.001:
        raise ValueError(
            f"probabilities must sum to 1, within 0.001, not to {sum(probabilities):.6g}"
        )
    if not 0.1 <= rate <= 0.9:
        raise ValueError(f"rate must be from 0.1 to 0.9, not {rate:g}")
    # The inner curve does not depend on the outer code, save for its rate.
    uncoded = dataclasses.replace(scenario, outer="none", codebook="", symbols=200_000)
    _, curve = _antijam._exit_of_ffh_inner(
        uncoded, uncoded.vlc_code(), rate, seed, _antijam._DESIGN_POINTS
    )
    code, opening = _antijam._design_vlc(probabilities, irregular, rate, min_distance, seed, curve)
    return code, opening


def codebook_rows(code: Any) -> list[str]:
    return [
        f"{book} {weight:.6f} {symbol} {probability:.6g} {len(word)} {int(word, 2)} # {word}"
        for book, (weight, words) in enumerate(zip(code.weights, code.codebooks), 1)
        for symbol, (probability, word) in enumerate(zip(code.probabilities, words))
    ]


def write_codebooks(path: FileName, code: Any, description: str) -> None:
    lines = [
        f"# antijam codebook version {_antijam.CODEBOOK_FILE_VERSION}",
        f"# {description.encode('unicode_escape').decode()}",
        "# codebook weight symbol probability length word",
        *codebook_rows(code),
    ]
    with replacing(path) as stream:
        stream.write("\n".join(lines).encode() + b"\n")
