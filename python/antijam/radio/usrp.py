"""gr-uhd's blocks, set up for the nodes."""
from __future__ import annotations

import dataclasses
import re
from typing import Any, Optional, Sequence

from .tuning import (
    Knob,
    RadioSettings,
    Warn,
    arguments_of,
    gain_name,
    given_port,
    opened,
    rate_name,
    set_bandwidth,
    set_frequency,
    set_gain,
    set_rate,
    warn_on_stderr,
)
from .virtual import VIRTUAL_TYPE, announce_virtual_usrp, driver_of, require_plugin

__all__ = ["VIRTUAL_TYPE", "Usrp", "announce_virtual_usrp", "check_radio", "set_up_usrp"]

# Without it, a B2xx sends the rest of a late burst at once, in somebody else's slot.
SINK_STREAM_ARGUMENTS = "underflow_policy=next_burst"
# With one of these arguments UHD asks only that address. Without one or a type, it would search the
# network.
ADDRESS_KEY = re.compile(r"(mgmt_addr|addr|resource)\d*")
B2XX_HIGHEST_CLOCK = 61.44e6


def _master_clock(arguments: dict[str, str]) -> float:
    """The master_clock_rate argument, or 0 if it is absent or not a number. The driver refuses the
    latter."""
    try:
        return float(arguments.get("master_clock_rate", 0))
    except ValueError:
        return 0


def check_radio(
    device: str,
    tx_antennas: int,
    rx_antennas: int,
    sample_rate: float,
    freq_hz: Optional[float],
    radio_rate: Optional[float] = None,
) -> None:
    """Raises ValueError, with the reason, for settings that must not or cannot be used. A radio
    that only sends has 0 receive antennas, and the other way round."""
    arguments = arguments_of(device)
    kind = arguments.get("type")
    has_address = any(ADDRESS_KEY.fullmatch(key) and value for key, value in arguments.items())
    if not kind and not has_address and not arguments.get("driver"):
        raise ValueError(
            f"device must name a type, such as type=b200 or type={VIRTUAL_TYPE}, a USRP's address"
            f" with addr=, or a SoapySDR driver, such as driver=hackrf, not {device!r}"
        )
    if not freq_hz or not 0 < freq_hz < 1e12:
        raise ValueError(
            "freq_hz must be given, from 1 to 1e12: there is no default, since you may send only in"
            " a band that you are allowed to use"
        )
    if driver_of(device) == "uhd" and rx_antennas > 1:
        raise ValueError(
            "antennas must have RX 1 with driver=uhd, which cannot start two channels together;"
            " name the USRP by its type instead"
        )
    is_virtual_b2xx = kind == VIRTUAL_TYPE and arguments.get("model") not in ("x310", "n310")
    if kind != "b200" and not is_virtual_b2xx:
        return
    if max(tx_antennas, rx_antennas) > 2:
        raise ValueError("antennas must be 1 or 2 each way: a B210 has two channels")
    if tx_antennas and rx_antennas and tx_antennas != rx_antennas:
        raise ValueError(
            "antennas must be 1x1 or 2x2 at a node that sends and receives: a B210 cannot run"
            f" {tx_antennas} TX with {rx_antennas} RX"
        )
    most = B2XX_HIGHEST_CLOCK / max(tx_antennas, rx_antennas, 1)
    rate = radio_rate or sample_rate
    if not 62.5e3 <= rate <= most:
        raise ValueError(
            f"{rate_name(radio_rate)} must be from 62500 to {most:.0f} on a B210 with these"
            f" antennas, not {rate:.0f}"
        )
    if _master_clock(arguments) >= most + 1:
        raise ValueError(
            f"device must have a master_clock_rate of up to {most:.0f} on a B210 with these"
            f" antennas, not {_master_clock(arguments):.0f}"
        )
    if not 70e6 <= freq_hz <= 6e9:
        raise ValueError(f"freq_hz must be from 70e6 to 6e9 on a B210, not {freq_hz:g}")


def rate_knob(block: Any) -> Knob:
    rates = block.get_samp_rates()
    return Knob(rates.start(), rates.stop(), block.set_samp_rate, block.get_samp_rate)


def gain_knob(block: Any, channel: int = 0) -> Knob:
    gains = block.get_gain_range(channel)
    return Knob(
        gains.start(),
        gains.stop(),
        lambda gain_db: block.set_gain(gain_db, channel),
        lambda: float(block.get_gain(channel)),
    )


def _frequency_knob(block: Any, channel: int) -> Knob:
    band = block.get_freq_range(channel)
    return Knob(
        band.start(),
        band.stop(),
        lambda freq_hz: block.set_center_freq(freq_hz, channel),
        lambda: float(block.get_center_freq(channel)),
    )


def try_frequencies(block: Any, freqs_hz: Sequence[float]) -> None:
    """Raises ValueError for one that the radio cannot take. It ends on the first."""
    for freq_hz in reversed(freqs_hz):
        set_frequency(_frequency_knob(block, 0), freq_hz)


def better_rate(block: Any) -> Optional[float]:
    """A nearby rate with an even decimation, or None if it is not needed. With an odd decimation a
    USRP has no half-band filter."""
    clock = block.get_clock_rate()
    decimation = round(clock / block.get_samp_rate())
    if decimation % 2 == 0 or decimation == 1:
        return None
    even = range(decimation - 1, 0, -2)
    return float(clock / next((each for each in even if clock / each % 1000 == 0), even[0]))


def _set_filter(
    block: Any, channel: int, sample_rate: float, bandwidth_hz: Optional[float], warn: Warn
) -> None:
    widths = block.get_bandwidth_range(channel)
    knob = Knob(
        widths.start(),
        widths.stop(),
        lambda width: block.set_bandwidth(width, channel),
        lambda: float(block.get_bandwidth(channel)),
    )
    if bandwidth_hz is not None:
        set_bandwidth(knob, bandwidth_hz, warn)
    elif knob.low != knob.high:
        knob.set(sample_rate)


def set_up_usrp(
    block: Any,
    freq_hz: float,
    sample_rate: float,
    gain_db: Optional[float] = None,
    warn: Warn = warn_on_stderr,
    radio_rate: Optional[float] = None,
    bandwidth_hz: Optional[float] = None,
    antenna: Optional[str] = None,
) -> Any:
    """Sets a USRP Source or Sink and reads back what it took. Raises ValueError for a setting that
    it cannot take. Without a gain it gets one that is modest for this radio, and without a
    bandwidth its filter gets the link's sample rate. With `radio_rate` it runs at that rate, and a
    resampler must stand between it and the node."""
    inputs, outputs = block.input_signature().max_streams(), block.output_signature().max_streams()
    channels, sends = inputs or outputs, bool(inputs)
    rate, name = radio_rate or sample_rate, rate_name(radio_rate)
    set_rate(rate_knob(block), rate, name)
    if better_rate(block):
        warn(
            f"{name} {rate:.0f} needs an odd decimation on this radio, which weakens the band's"
            f" edges and lets aliases in; {better_rate(block):.0f} does not"
        )
    for channel in range(channels):
        set_frequency(_frequency_knob(block, channel), freq_hz)
        _set_filter(block, channel, sample_rate, bandwidth_hz, warn)
        set_gain(gain_knob(block, channel), gain_db, sends, warn)
        port, ports = "TX/RX" if sends else "RX2", block.get_antennas(channel)
        if antenna is not None:
            block.set_antenna(given_port(antenna, ports, channel, channels, sends), channel)
        # A TwinRX offers RX1 and RX2 to both channels, and already gives each its own.
        elif port in ports and "RX1" not in ports:
            block.set_antenna(port, channel)
    return block


@dataclasses.dataclass
class Usrp(RadioSettings):
    # A USRP. Its probe blocks are kept alive, so that UHD keeps the radio open, which saves seconds
    # for the next block.
    _probes: list[Any] = dataclasses.field(default_factory=list)

    is_timed = True
    has_true_times = True
    oscillator_ppm = 2.5
    tail = 0

    def _block(self, channels: int, sends: bool) -> Any:
        require_plugin(self.device)
        from gnuradio import uhd

        numbers = list(range(channels))
        if not sends:
            return opened(uhd.usrp_source, self.device, uhd.stream_args("fc32", channels=numbers))
        arguments = uhd.stream_args("fc32", args=SINK_STREAM_ARGUMENTS, channels=numbers)
        return opened(uhd.usrp_sink, self.device, arguments, "packet_len")

    def channels(self, sends: bool) -> int:
        """The channels of all mainboards together, which are taken to be alike."""
        probe = self._block(1, sends)
        self._probes.append(probe)
        return len(probe.get_subdev_spec(0).split()) * int(probe.get_num_mboards())

    def lowest_tx_gain(self) -> float:
        self._probes.append(self._block(1, sends=True))
        return gain_knob(self._probes[-1]).low

    def _tuned(self, channels: int, gain_db: Optional[float], sends: bool) -> Any:
        block = set_up_usrp(
            self._block(channels, sends),
            self.freq_hz,
            self.sample_rate,
            gain_db,
            self.warn,
            self.radio_rate,
            self.bandwidth_hz,
            self.antenna(sends),
        )
        self.gains_db[gain_name(sends)] = gain_knob(block).get()
        return block

    def source(self, channels: int, gain_db: Optional[float]) -> Any:
        return self._tuned(channels, gain_db, sends=False)

    def sink(self, channels: int, gain_db: Optional[float]) -> Any:
        return self._tuned(channels, gain_db, sends=True)
