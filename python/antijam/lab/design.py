"""An interleaver's spread, the light codewords that it leaves, and their error floor."""
from __future__ import annotations

import dataclasses
import math
from typing import Any

from .. import _antijam
from ..files import FileName, replacing

SEARCHED_WEIGHT = 26


@dataclasses.dataclass(frozen=True)
class Design:
    permutation: list[int]
    rate: float
    spread: int
    counts: dict[tuple[int, int], int]  # by (codeword weight, input weight)
    complete: bool  # False if the code is so poor that the search gave up

    @property
    def under_threshold(self) -> int:
        """The number of codewords that a code-matched interleaver should not have."""
        return sum(
            count
            for (weight, ones), count in self.counts.items()
            if weight <= _antijam.code_matched_threshold(ones)
        )

    def floor(self, ebn0_db: float) -> tuple[float, float]:
        """The union bound's FER and BER over these codewords, for BPSK in AWGN."""
        esn0 = self.rate * 10 ** (ebn0_db / 10)
        terms = [
            (count * math.erfc(math.sqrt(weight * esn0)) / 2, ones)
            for (weight, ones), count in self.counts.items()
        ]
        return sum(term for term, _ in terms), sum(term * ones for term, ones in terms) / len(
            self.permutation
        )


def design_interleaver(k: int, code: str = "5/7", kind: str = "cmi", seed: int = 1) -> Design:
    """Makes or reads an interleaver, and counts the light codewords of inputs of weight 1 to 4."""
    turbo: Any = _antijam.turbo_code(k, code, kind, seed=seed)
    counts, complete = turbo.spectrum(SEARCHED_WEIGHT)
    return Design(
        turbo.permutation().tolist(),
        turbo.k / turbo.length,
        _antijam.spread(turbo.permutation()),
        counts,
        complete,
    )


def write_interleaver(path: FileName, design: Design, description: str) -> None:
    lines = [
        f"# antijam interleaver version {_antijam.INTERLEAVER_FILE_VERSION}",
        f"# {description.encode('unicode_escape').decode()}",
        "# Input i of the second encoder is the bit whose 0-based index stands in line i.",
        *map(str, design.permutation),
    ]
    with replacing(path) as stream:
        stream.write("\n".join(lines).encode() + b"\n")
