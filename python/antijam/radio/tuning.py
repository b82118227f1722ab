"""Setting a radio of any make, and reading back what it took."""
from __future__ import annotations

import dataclasses
import sys
from typing import Any, Callable, Optional

# A modest transmit gain is this far below the most: 50 dB on a B210, and about -25 dBm on most
# radios. A modest receive gain is just over half the range: 40 dB on a B210.
TX_BACK_OFF_DB = 39.75
RX_SHARE = 40 / 76
RATE_TOLERANCE = 1e-4
FREQUENCY_TOLERANCE_HZ = 1e3
GAIN_TOLERANCE_DB = 1.0

Warn = Callable[[str], None]


def warn_on_stderr(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def arguments_of(device: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def opened(make: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return make(*arguments)
    except (RuntimeError, ValueError, IndexError) as error:
        raise ValueError(f"device cannot be opened: {' '.join(str(error).split())}") from None


def modest_gain(low: float, high: float, sends: bool) -> float:
    return max(low, high - TX_BACK_OFF_DB) if sends else round(low + RX_SHARE * (high - low))


@dataclasses.dataclass(frozen=True)
class Knob:
    low: float
    high: float
    set: Callable[[float], object]
    get: Callable[[], float]


def set_rate(knob: Knob, rate: float) -> None:
    try:
        knob.set(rate)
    except (RuntimeError, ValueError):
        raise ValueError(
            f"sample_rate must be one that the radio can make, from {knob.low:.0f} to"
            f" {knob.high:.0f}, not {rate:.0f}"
        ) from None
    if abs(knob.get() / rate - 1) > RATE_TOLERANCE:
        raise ValueError(
            f"sample_rate must be one that the radio can make, such as {knob.get():.0f}, not"
            f" {rate:.0f}"
        )


def set_frequency(knob: Knob, freq_hz: float) -> None:
    """A driver takes the nearest frequency that it can, which may be in somebody else's band."""
    if knob.low <= freq_hz <= knob.high:
        knob.set(freq_hz)
        if abs(knob.get() - freq_hz) <= FREQUENCY_TOLERANCE_HZ:
            return
        raise ValueError(f"freq_hz cannot be {freq_hz:.9g}: the radio took {knob.get():.9g}")
    raise ValueError(
        f"freq_hz must be from {knob.low:.4g} to {knob.high:.4g} on this radio, not {freq_hz:.9g}"
    )


def set_gain(knob: Knob, gain_db: Optional[float], sends: bool, warn: Warn) -> None:
    name = "tx_gain_db" if sends else "rx_gain_db"
    if gain_db is None:
        gain_db = modest_gain(knob.low, knob.high, sends)
    if not knob.low <= gain_db <= knob.high:
        raise ValueError(f"{name} must be from {knob.low:g} to {knob.high:g}, not {gain_db:g}")
    knob.set(gain_db)
    if abs(knob.get() - gain_db) > GAIN_TOLERANCE_DB:
        warn(f"{name} is {knob.get():g}, the radio's nearest to {gain_db:g}")
