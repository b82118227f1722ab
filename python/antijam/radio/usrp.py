"""gr-uhd's blocks, set up for the nodes."""
from __future__ import annotations

import dataclasses
from typing import Any, Optional

from .tuning import (
    Knob,
    Warn,
    arguments_of,
    opened,
    set_frequency,
    set_gain,
    set_rate,
    warn_on_stderr,
)
from .virtual import VIRTUAL_TYPE, announce_virtual_usrp, require_plugin

__all__ = ["VIRTUAL_TYPE", "Usrp", "announce_virtual_usrp", "check_radio", "set_up_usrp"]

# Without it, a B2xx sends the rest of a late burst at once, in somebody else's slot.
SINK_STREAM_ARGUMENTS = "underflow_policy=next_burst"


def check_radio(
    device: str, tx_antennas: int, rx_antennas: int, sample_rate: float, freq_hz: Optional[float]
) -> None:
    """Raises ValueError, with the reason, for settings that must not or cannot be used. A radio
    that only sends has 0 receive antennas, and the other way round."""
    arguments = arguments_of(device)
    kind = arguments.get("type")
    if not kind and not arguments.get("driver"):
        raise ValueError(
            f"device must name a type, such as type=b200 or type={VIRTUAL_TYPE}, or a SoapySDR"
            f" driver, such as driver=hackrf, not {device!r}"
        )
    if not freq_hz or not 0 < freq_hz < 1e12:
        raise ValueError(
            "freq_hz must be given, from 1 to 1e12: there is no default, since you may send only in"
            " a band that you are allowed to use"
        )
    is_virtual_b2xx = kind == VIRTUAL_TYPE and arguments.get("model") not in ("x310", "n310")
    if kind != "b200" and not is_virtual_b2xx:
        return
    if max(tx_antennas, rx_antennas) > 2:
        raise ValueError("antennas must be 1 or 2 each way: a B210 has two channels")
    if tx_antennas and rx_antennas and tx_antennas != rx_antennas:
        raise ValueError(
            f"antennas must be 1x1 or 2x2 at a relay: a B210 cannot run {tx_antennas} TX with"
            f" {rx_antennas} RX"
        )
    most = 30.72e6 if max(tx_antennas, rx_antennas) == 2 else 61.44e6
    if not 62.5e3 <= sample_rate <= most:
        raise ValueError(
            f"sample_rate must be from 62500 to {most:.0f} on a B210 with these antennas, not"
            f" {sample_rate:.0f}"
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


def better_rate(block: Any) -> Optional[float]:
    """With an odd decimation a USRP has no half-band filter. Then a nearby rate that has one."""
    clock = block.get_clock_rate()
    decimation = round(clock / block.get_samp_rate())
    if decimation % 2 == 0 or decimation == 1:
        return None
    even = range(decimation - 1, 0, -2)
    return float(clock / next((each for each in even if clock / each % 1000 == 0), even[0]))


def set_up_usrp(
    block: Any,
    freq_hz: float,
    sample_rate: float,
    gain_db: Optional[float] = None,
    warn: Warn = warn_on_stderr,
) -> Any:
    """Sets a USRP Source or Sink and reads back what it took. Raises ValueError for a setting that
    it cannot take. Without a gain it gets one that is modest for this radio."""
    inputs, outputs = block.input_signature().max_streams(), block.output_signature().max_streams()
    set_rate(rate_knob(block), sample_rate)
    if better_rate(block):
        warn(
            f"sample_rate {sample_rate:.0f} needs an odd decimation on this radio, which weakens"
            f" the band's edges and lets aliases in; {better_rate(block):.0f} does not"
        )
    for channel in range(inputs or outputs):
        set_frequency(_frequency_knob(block, channel), freq_hz)
        set_gain(gain_knob(block, channel), gain_db, bool(inputs), warn)
        port, ports = "TX/RX" if inputs else "RX2", block.get_antennas(channel)
        # A TwinRX offers RX1 and RX2 to both channels, and already gives each its own.
        if port in ports and "RX1" not in ports:
            block.set_antenna(port, channel)
    return block


@dataclasses.dataclass
class Usrp:
    device: str
    freq_hz: float
    sample_rate: float
    warn: Warn = warn_on_stderr
    # While a block is alive UHD keeps the radio open, which saves seconds for the next.
    _probes: list[Any] = dataclasses.field(default_factory=list)

    is_timed = True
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
        """Of all its mainboards, which are taken to be alike."""
        probe = self._block(1, sends)
        self._probes.append(probe)
        return len(probe.get_subdev_spec(0).split()) * int(probe.get_num_mboards())

    def lowest_tx_gain(self) -> float:
        self._probes.append(self._block(1, sends=True))
        return gain_knob(self._probes[-1]).low

    def source(self, channels: int, gain_db: Optional[float]) -> Any:
        block = self._block(channels, sends=False)
        return set_up_usrp(block, self.freq_hz, self.sample_rate, gain_db, self.warn)

    def sink(self, channels: int, gain_db: Optional[float]) -> Any:
        block = self._block(channels, sends=True)
        return set_up_usrp(block, self.freq_hz, self.sample_rate, gain_db, self.warn)
