"""gr-soapy's blocks, set up for the nodes. They cannot send at a set time."""
from __future__ import annotations

import dataclasses
import functools
import math
import re
from typing import Any, Optional, Sequence

from .tuning import (
    Knob,
    RadioSettings,
    gain_name,
    given_port,
    opened,
    rate_name,
    rate_refusal,
    set_bandwidth,
    set_frequency,
    set_gain,
    set_rate,
)
from .virtual import driver_of, require_plugin

MAX_CHANNELS = 32
# Closing a stream drops what the driver still holds. A HackRF's has the most: 15 buffers of 131,072
# samples, and 4 more in libhackrf.
DRIVER_SAMPLES = 3 << 20

# SoapyHackRF shares a receive gain among three stages. At 48 dB each gets a step that it has.
HACKRF_RX_GAIN_DB = 48
HACKRF_HIGHEST_WITHOUT_AMPLIFIER_DB = 51
# Above this the baseband stage would get over 62 dB, which libhackrf rejects.
HACKRF_HIGHEST_RX_GAIN_DB = 111
HACKRF_ADVISED_RATE = 8e6

# A LimeSDR-USB's ports, each with the frequency up to which it is the best.
LIME_TX_PORTS = (("BAND1", 1.9e9), ("BAND2", math.inf))
LIME_RX_PORTS = (("LNAL", 900e6), ("LNAW", 2e9), ("LNAH", math.inf))


def _ranges(block: Any, name: str, channel: int) -> list[Any]:
    ranges = getattr(block, f"get_{name}_range")(channel)
    return ranges if isinstance(ranges, list) else [ranges]


def _nearest_values(block: Any, name: str, channel: int, wanted: float) -> list[float]:
    """The value nearest to `wanted` in each of the radio's ranges, which may be single values or
    have gaps between them."""
    ranges = _ranges(block, name, channel)
    return [min(max(wanted, each.minimum()), each.maximum()) for each in ranges]


def suited_port(ports: Sequence[str], freq_hz: float, sends: bool) -> Optional[str]:
    """The port that suits this frequency. None where the driver's own choice is right, as on a
    LimeSDR Mini, which has "Auto"."""
    bands = LIME_TX_PORTS if sends else LIME_RX_PORTS
    if "Auto" in ports or not all(port in ports for port, _ in bands):
        return None
    return next(port for port, highest in bands if freq_hz <= highest)


def _knob(block: Any, name: str, channel: int) -> Knob:
    ranges = _ranges(block, name, channel)
    return Knob(
        min((each.minimum() for each in ranges), default=0),
        max((each.maximum() for each in ranges), default=float("inf")),
        functools.partial(getattr(block, f"set_{name}"), channel),
        functools.partial(getattr(block, f"get_{name}"), channel),
    )


@dataclasses.dataclass
class Soapy(RadioSettings):
    is_timed = False
    oscillator_ppm = 20.0

    @property
    def has_true_times(self) -> bool:
        """SoapyRTLSDR up to 0.3.3 counts bytes as time, and no call tells its version."""
        return driver_of(self.device) != "rtlsdr"

    @property
    def tail(self) -> int:
        """The zeros that flush the driver's buffers, in samples at the link's rate."""
        return math.ceil(DRIVER_SAMPLES * self.sample_rate / self.rate)

    def _block(self, channels: int, sends: bool) -> Any:
        require_plugin(self.device)
        from gnuradio import soapy

        make = soapy.sink if sends else soapy.source
        return opened(make, self.device, "fc32", channels, "", "", [""], [""])

    def channels(self, sends: bool) -> int:
        """The number of channels. gr-soapy reveals it only in its error when asked for more."""
        try:
            self._block(MAX_CHANNELS, sends)
        except ValueError as error:
            found = re.search(r"Only\s+(\d+) channels", str(error))
            if not found:
                raise
            return int(found[1])
        return MAX_CHANNELS

    def _set_rate(self, block: Any, channel: int) -> None:
        name = rate_name(self.radio_rate)
        choices = _nearest_values(block, "sample_rate", channel, self.rate)
        nearest = min(choices, key=lambda choice: abs(choice - self.rate), default=self.rate)
        if nearest != self.rate:
            raise rate_refusal(name, self.rate, f"such as {nearest:.0f}")
        set_rate(_knob(block, "sample_rate", channel), self.rate, name)
        if driver_of(self.device) == "hackrf" and self.rate < HACKRF_ADVISED_RATE:
            self.warn(
                "a HackRF's filter is too wide for rates under 8 MS/s, so it sends images and hears"
                " aliases; give --radio-rate 8e6"
            )

    def _set_port(self, block: Any, channel: int, channels: int, sends: bool) -> None:
        given, ports = self.antenna(sends), block.list_antennas(channel)
        if given is not None:
            block.set_antenna(channel, given_port(given, ports, channel, channels, sends))
            return
        port = suited_port(ports, self.freq_hz, sends)
        if port and port != block.get_antenna(channel):
            block.set_antenna(channel, port)
            name = "tx_antenna" if sends else "rx_antenna"
            self.warn(f"{name} is {port}, which suits the frequency; connect the cable there")

    def _set_filter(self, block: Any, channel: int) -> None:
        """A width that the radio lacks is rounded up, so that the signal passes."""
        wanted = self.sample_rate if self.bandwidth_hz is None else self.bandwidth_hz
        choices = _nearest_values(block, "bandwidth", channel, wanted)
        width = min((each for each in choices if each >= wanted), default=max(choices, default=0))
        knob = _knob(block, "bandwidth", channel)
        if self.bandwidth_hz is None:
            # A Pluto starts wider than the widest that its driver lists.
            if choices and (width >= wanted or width > knob.get()):
                knob.set(width)
        elif not choices:
            raise ValueError("bandwidth_hz must be left out: this radio has no filter to set")
        else:
            rounded = dataclasses.replace(knob, set=lambda _: knob.set(width))
            set_bandwidth(rounded, wanted, self.warn)

    def _set_gain(self, block: Any, channel: int, gain_db: Optional[float], sends: bool) -> None:
        knob = _knob(block, "gain", channel)
        is_hackrf_input = driver_of(self.device) == "hackrf" and not sends
        if is_hackrf_input:
            knob = dataclasses.replace(knob, high=min(knob.high, HACKRF_HIGHEST_RX_GAIN_DB))
            gain_db = HACKRF_RX_GAIN_DB if gain_db is None else gain_db
        if not sends:
            # An AGC would follow the jammer, and change the gain within a burst.
            block.set_gain_mode(channel, False)
        set_gain(knob, gain_db, sends, self.warn)
        self.gains_db[gain_name(sends)] = knob.get()
        if is_hackrf_input and knob.get() > HACKRF_HIGHEST_WITHOUT_AMPLIFIER_DB:
            self.warn(
                f"rx_gain_db above {HACKRF_HIGHEST_WITHOUT_AMPLIFIER_DB} turns on a HackRF's"
                " amplifier, which an input over -5 dBm can damage"
            )

    def _tuned(self, channels: int, gain_db: Optional[float], sends: bool) -> Any:
        block = self._block(channels, sends)
        for channel in range(channels):
            self._set_rate(block, channel)
            set_frequency(_knob(block, "frequency", channel), self.freq_hz)
            self._set_port(block, channel, channels, sends)
            self._set_filter(block, channel)
            self._set_gain(block, channel, gain_db, sends)
        return block

    def source(self, channels: int, gain_db: Optional[float]) -> Any:
        return self._tuned(channels, gain_db, sends=False)

    def sink(self, channels: int, gain_db: Optional[float]) -> Any:
        from .soapy_sink import SoapySink

        tuned = self._tuned(channels, gain_db, sends=True)
        return opened(SoapySink, tuned, self.device, channels, self.rate)
