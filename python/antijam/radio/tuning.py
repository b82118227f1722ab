"""Setting a radio of any make, and reading back what it took."""
from __future__ import annotations

import dataclasses
import sys
from typing import Any, Callable, Optional, Sequence

# A modest transmit gain is this far below the maximum: 50 dB on a B210, and about -25 dBm on most
# radios. A modest receive gain is just over half the range: 40 dB on a B210.
TX_BACK_OFF_DB = 39.75
RX_SHARE = 40 / 76
RATE_TOLERANCE = 1e-4
FREQUENCY_TOLERANCE_HZ = 1e3
GAIN_TOLERANCE_DB = 1.0
BANDWIDTH_TOLERANCE = 0.1

Warn = Callable[[str], None]


def warn_on_stderr(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


@dataclasses.dataclass
class RadioSettings:
    """A field that is None gets a value that suits the radio."""

    device: str
    freq_hz: float
    sample_rate: float  # of the link
    warn: Warn = warn_on_stderr
    radio_rate: Optional[float] = None
    bandwidth_hz: Optional[float] = None
    tx_antenna: Optional[str] = None
    rx_antenna: Optional[str] = None
    # The gains that the radio took, as tx_gain_db and rx_gain_db, once its blocks are made.
    gains_db: dict[str, float] = dataclasses.field(default_factory=dict)

    @property
    def rate(self) -> float:
        """The sample rate at which the radio itself runs."""
        return self.radio_rate or self.sample_rate

    def antenna(self, sends: bool) -> Optional[str]:
        return self.tx_antenna if sends else self.rx_antenna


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


def rate_name(radio_rate: Optional[float]) -> str:
    """The name of the setting that gave a radio its rate."""
    return "sample_rate" if radio_rate is None else "radio_rate"


def rate_refusal(name: str, rate: float, choices: str) -> ValueError:
    return ValueError(f"{name} must be one that the radio can make, {choices}, not {rate:.0f}")


def set_rate(knob: Knob, rate: float, name: str = "sample_rate") -> None:
    try:
        knob.set(rate)
    except (RuntimeError, ValueError):
        raise rate_refusal(name, rate, f"from {knob.low:.0f} to {knob.high:.0f}") from None
    if abs(knob.get() / rate - 1) > RATE_TOLERANCE:
        raise rate_refusal(name, rate, f"such as {knob.get():.0f}")


def set_bandwidth(knob: Knob, bandwidth_hz: float, warn: Warn) -> None:
    """For a width that the user gave."""
    if not knob.low <= bandwidth_hz <= knob.high:
        raise ValueError(
            f"bandwidth_hz must be from {knob.low:.0f} to {knob.high:.0f} on this radio, not"
            f" {bandwidth_hz:.0f}"
        )
    knob.set(bandwidth_hz)
    if abs(knob.get() - bandwidth_hz) > BANDWIDTH_TOLERANCE * bandwidth_hz:
        warn(f"bandwidth_hz is {knob.get():.0f}, since the radio has no {bandwidth_hz:.0f}")


def given_port(given: str, ports: Sequence[str], channel: int, channels: int, sends: bool) -> str:
    """`given` names one port for all channels, or one for each with commas between."""
    name, names = "tx_antenna" if sends else "rx_antenna", given.split(",")
    if len(names) not in (1, channels):
        raise ValueError(f"{name} must name one port, or one for each of {channels} channels")
    wanted = names[channel % len(names)].strip()
    for port in ports:
        if port.lower() == wanted.lower():
            return port
    choices = " or ".join(ports) or "left out"
    raise ValueError(f"{name} must be {choices} on this radio, not {wanted!r}")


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


def gain_name(sends: bool) -> str:
    return "tx_gain_db" if sends else "rx_gain_db"


def set_gain(knob: Knob, gain_db: Optional[float], sends: bool, warn: Warn) -> None:
    name = gain_name(sends)
    if gain_db is None:
        gain_db = modest_gain(knob.low, knob.high, sends)
    if not knob.low <= gain_db <= knob.high:
        raise ValueError(f"{name} must be from {knob.low:g} to {knob.high:g}, not {gain_db:g}")
    knob.set(gain_db)
    if abs(knob.get() - gain_db) > GAIN_TOLERANCE_DB:
        warn(f"{name} is {knob.get():g}, the radio's nearest to {gain_db:g}")
