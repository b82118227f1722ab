"""gr-soapy's blocks, set up for the nodes. They cannot send at a set time."""
from __future__ import annotations

import dataclasses
import functools
import re
from typing import Any, Optional

from .tuning import Knob, Warn, opened, set_frequency, set_gain, set_rate, warn_on_stderr
from .virtual import require_plugin

MAX_CHANNELS = 32


def _ranges(block: Any, name: str, channel: int) -> list[Any]:
    ranges = getattr(block, f"get_{name}_range")(channel)
    return ranges if isinstance(ranges, list) else [ranges]


def _check_rate(block: Any, channel: int, rate: float) -> None:
    """Some radios have single rates, or ranges with gaps between."""
    ranges = _ranges(block, "sample_rate", channel)
    choices: list[float] = [min(max(rate, each.minimum()), each.maximum()) for each in ranges]
    nearest = min(choices, key=lambda choice: abs(choice - rate), default=rate)
    if nearest != rate:
        raise ValueError(
            f"sample_rate must be one that the radio can make, such as {nearest:.0f}, not"
            f" {rate:.0f}"
        )


def _knob(block: Any, name: str, channel: int) -> Knob:
    ranges = _ranges(block, name, channel)
    return Knob(
        min((each.minimum() for each in ranges), default=0),
        max((each.maximum() for each in ranges), default=float("inf")),
        functools.partial(getattr(block, f"set_{name}"), channel),
        functools.partial(getattr(block, f"get_{name}"), channel),
    )


@dataclasses.dataclass
class Soapy:
    device: str
    freq_hz: float
    sample_rate: float
    warn: Warn = warn_on_stderr

    is_timed = False
    # Closing a stream drops what the driver still holds. A HackRF's has the most: 15 buffers of
    # 131,072 samples, and 4 more in libhackrf.
    tail = 3 << 20

    def _block(self, channels: int, sends: bool) -> Any:
        require_plugin(self.device)
        from gnuradio import soapy

        make = soapy.sink if sends else soapy.source
        return opened(make, self.device, "fc32", channels, "", "", [""], [""])

    def channels(self, sends: bool) -> int:
        """gr-soapy tells their number only when it refuses more."""
        try:
            self._block(MAX_CHANNELS, sends)
        except ValueError as error:
            found = re.search(r"Only\s+(\d+) channels", str(error))
            if not found:
                raise
            return int(found[1])
        return MAX_CHANNELS

    def _tuned(self, channels: int, gain_db: Optional[float], sends: bool) -> Any:
        block = self._block(channels, sends)
        for channel in range(channels):
            _check_rate(block, channel, self.sample_rate)
            set_rate(_knob(block, "sample_rate", channel), self.sample_rate)
            set_frequency(_knob(block, "frequency", channel), self.freq_hz)
            if not sends:
                # An AGC would follow the jammer, and change the gain within a burst.
                block.set_gain_mode(channel, False)
            set_gain(_knob(block, "gain", channel), gain_db, sends, self.warn)
        return block

    def source(self, channels: int, gain_db: Optional[float]) -> Any:
        return self._tuned(channels, gain_db, sends=False)

    def sink(self, channels: int, gain_db: Optional[float]) -> Any:
        return self._tuned(channels, gain_db, sends=True)
