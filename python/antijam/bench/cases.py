"""The turbo codes that are timed."""
from __future__ import annotations

import dataclasses

LTE = "15/13"


@dataclasses.dataclass(frozen=True)
class Case:
    code: str
    k: int
    interleaver: str
    decoder: str
    iterations: int
    ebn0_db: float
    max_log_scale: float = 0.75
    has_peers: bool = True
    llr_type: str = "float"
    is_lone: bool = False  # each frame is decoded by a call of its own

    def __str__(self) -> str:
        return (
            f"{self.decoder}, {self.code}, K {self.k}, {self.iterations} iterations,"
            f" {self.ebn0_db:g} dB"
            + ", from bytes" * (self.llr_type == "int8")
            + f", a lone frame, {self.interleaver.partition(':')[0]}" * self.is_lone
        )


PAPERS = Case("5/7", 512, "qpp:31,64", "log-map", 5, 1.0)
LTE_MAX_LOG = Case(LTE, 1024, "qpp:31,64", "max-log", 6, 1.0)
LTE_8_BITS = dataclasses.replace(LTE_MAX_LOG, decoder="max-log-8")
LONG_8_BITS = Case(LTE, 6144, "qpp:263,480", "max-log-8", 6, 0.7)
LONE_FRAME = dataclasses.replace(LONG_8_BITS, decoder="windowed", has_peers=False, is_lone=True)
CASES = (
    PAPERS,
    Case(LTE, 1024, "qpp:31,64", "log-map", 6, 0.5),
    LTE_MAX_LOG,
    Case(LTE, 6144, "qpp:263,480", "max-log", 6, 0.7),
    LTE_8_BITS,
    LONG_8_BITS,
    dataclasses.replace(LTE_8_BITS, llr_type="int8"),
    dataclasses.replace(LONG_8_BITS, llr_type="int8"),
    dataclasses.replace(LONE_FRAME, k=1024, interleaver="qpp:31,64", ebn0_db=1.0),
    LONE_FRAME,
    dataclasses.replace(LONE_FRAME, interleaver="random"),
    dataclasses.replace(LONE_FRAME, decoder="max-log"),
    Case(LTE, 65536, "random", "max-log", 6, 0.7, has_peers=False),
    Case(LTE, 6144, "qpp:263,480", "log-map", 6, 0.5, has_peers=False),
    Case(LTE, 65536, "random", "log-map", 6, 0.5, has_peers=False),
    Case("35/23", 1024, "qpp:31,64", "log-map", 6, 0.5, has_peers=False),
)
