"""Error counts, and the rates and confidence intervals that follow from them."""
from __future__ import annotations

import dataclasses
import math
from typing import Any, Optional

from .. import _antijam
from . import rates
from .hooks import Hook
from .scenario import Scenario

CONFIDENCE = 0.95
FORMAT_VERSION = 5


def clopper_pearson(errors: float, trials: float) -> tuple[float, float]:
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(errors, trials - errors + 1, tail) if errors > 0 else 0.0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1.0
    return float(low), float(high)


def _known(value: float) -> Optional[float]:
    return None if math.isnan(value) else value


@dataclasses.dataclass(frozen=True)
class Counts:
    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    squared_bit_errors: int = 0
    # Where two sources cooperate, the counts above are the first one's.
    source2_frames: int = 0
    source2_frame_errors: int = 0
    source2_bit_errors: int = 0
    source2_squared_bit_errors: int = 0
    # Where several frames share a burst, as in the mcs scheme. Otherwise 0.
    bursts: int = 0

    def __add__(self, other: Counts) -> Counts:
        return Counts(*(a + b for a, b in zip(vars(self).values(), vars(other).values())))

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames if self.frames else math.nan

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits if self.bits else math.nan

    @property
    def source2(self) -> Counts:
        return Counts(
            self.source2_frames,
            self.source2_frame_errors,
            self.bits if self.source2_frames else 0,
            self.source2_bit_errors,
            self.source2_squared_bit_errors,
        )

    @property
    def both(self) -> Counts:
        """The counts of both sources together, or of the only one."""
        first = (
            self.frames,
            self.frame_errors,
            self.bits,
            self.bit_errors,
            self.squared_bit_errors,
        )
        return Counts(*first, bursts=self.bursts) + self.source2

    def rates_by_source(self) -> dict[str, Optional[float]]:
        """source1_fer to both_ber; None unless two sources have sent."""
        parts = {"source1": self, "source2": self.source2, "both": self.both}
        return {
            f"{name}_{metric}": getattr(part, metric) if self.source2_frames else None
            for name, part in parts.items()
            for metric in ("fer", "ber")
        }

    @property
    def _frames_per_trial(self) -> float:
        """The frames of a burst may all fail together, so the intervals take them as one trial."""
        return self.frames / self.bursts if self.bursts else 1

    @property
    def fer_interval(self) -> tuple[float, float]:
        share = self._frames_per_trial
        return clopper_pearson(self.frame_errors / share, self.frames / share)

    @property
    def ber_interval(self) -> tuple[float, float]:
        """Bit errors come in clusters, so a cluster counts as one trial."""
        if not self.bit_errors:
            # A frame that fails has about half its bits wrong at worst.
            return 0.0, self.fer_interval[1] / 2
        cluster = self._frames_per_trial * self.squared_bit_errors / self.bit_errors
        return clopper_pearson(self.bit_errors / cluster, self.bits / cluster)


@dataclasses.dataclass(frozen=True)
class Run:
    """What, besides the scenario, decides a point's counts."""

    seed: int
    max_frames: int
    max_frame_errors: int
    interleaver_crc: str
    antijam_version: str = _antijam.__version__


@dataclasses.dataclass(frozen=True)
class Result:
    scenario: Scenario
    run: Run
    counts: Counts = Counts()
    batches: int = 0

    @property
    def complete(self) -> bool:
        return (
            self.counts.frames >= self.run.max_frames
            or 0 < self.run.max_frame_errors <= self.counts.frame_errors
        )

    @property
    def goodput(self) -> Optional[float]:
        """The bits that arrive for each sample sent. Like `snr_db`, it is None for an ffh point
        whose codebook's file is gone."""
        return _known(rates.bits_per_sample(self.scenario) * (1 - self.counts.both.fer))

    @property
    def snr_db(self) -> Optional[float]:
        """The mean SNR of the source's burst, whichever level was given."""
        return _known(rates.snr_db(self.scenario))

    @property
    def ebn0_db(self) -> float:
        return rates.ebn0_db(self.scenario)

    def as_dict(self) -> dict[str, Any]:
        """A row of the results file, and an object of the JSON output."""
        fer_low, fer_high = self.counts.fer_interval
        ber_low, ber_high = self.counts.ber_interval
        settings = {
            name: str(value) if isinstance(value, Hook) else value
            for name, value in vars(self.scenario).items()
        }
        return {
            **vars(self.counts),
            "fer": self.counts.fer,
            "fer_low": fer_low,
            "fer_high": fer_high,
            "ber": self.counts.ber,
            "ber_low": ber_low,
            "ber_high": ber_high,
            "goodput": self.goodput,
            "mean_snr_db": self.snr_db,
            **self.counts.rates_by_source(),
            **settings,
            **vars(self.run),
            "batches": self.batches,
            "complete": self.complete,
            "format_version": FORMAT_VERSION,
        }
