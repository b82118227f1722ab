"""gr-uhd's blocks, set up for the nodes."""
from __future__ import annotations

import dataclasses
import os
from pathlib import Path
from typing import Any, Optional

VIRTUAL_TYPE = "antijam_virtual"
B210_TYPES = ("b200", VIRTUAL_TYPE)
# Without it, UHD sends the rest of a late burst at once, in somebody else's slot.
SINK_STREAM_ARGUMENTS = "underflow_policy=next_burst"


def announce_virtual_usrp() -> None:
    """UHD reads this variable when it is loaded, so import this package before gnuradio.uhd."""
    folder = str(Path(__file__).absolute().parents[1] / "uhd_modules")
    known = os.environ.get("UHD_MODULE_PATH", "").split(":")
    if os.path.isdir(folder) and folder not in known:
        os.environ["UHD_MODULE_PATH"] = ":".join(filter(None, [*known, folder]))


def check_radio(
    device: str, tx_antennas: int, rx_antennas: int, sample_rate: float, freq_hz: Optional[float]
) -> None:
    """Raises ValueError, with the reason, for settings that must not or cannot be used. A radio
    that only sends has 0 receive antennas, and the other way round."""
    kind = {
        key.strip(): value.strip()
        for key, _, value in (item.partition("=") for item in device.split(","))
    }.get("type")
    if not kind:
        raise ValueError(
            f"device must name a type, such as type=b200 or type={VIRTUAL_TYPE}, not {device!r}"
        )
    if not freq_hz or not 0 < freq_hz < 1e12:
        raise ValueError(
            "freq_hz must be given, from 1 to 1e12: there is no default, since you may send only in"
            " a band that you are allowed to use"
        )
    if kind not in B210_TYPES:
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


@dataclasses.dataclass(frozen=True)
class Usrp:
    device: str
    freq_hz: float
    sample_rate: float

    def _tuned(self, block: Any, channels: int, gain_db: float, port: str, gain_name: str) -> Any:
        block.set_samp_rate(self.sample_rate)
        if abs(block.get_samp_rate() / self.sample_rate - 1) > 1e-4:
            raise ValueError(
                "sample_rate must be one that the radio can make, such as"
                f" {block.get_samp_rate():.0f}, not {self.sample_rate:.0f}"
            )
        for channel in range(channels):
            gains = block.get_gain_range(channel)
            if not gains.start() <= gain_db <= gains.stop():
                raise ValueError(
                    f"{gain_name} must be from {gains.start():g} to {gains.stop():g}, not"
                    f" {gain_db:g}"
                )
            block.set_center_freq(self.freq_hz, channel)
            block.set_gain(gain_db, channel)
            if port in block.get_antennas(channel):
                block.set_antenna(port, channel)
        return block

    @staticmethod
    def _opened(make: Any, *arguments: Any) -> Any:
        try:
            return make(*arguments)
        except RuntimeError as error:
            raise ValueError(f"device cannot be opened: {' '.join(str(error).split())}") from None

    def source(self, channels: int, gain_db: float) -> Any:
        from gnuradio import uhd

        block = self._opened(
            uhd.usrp_source, self.device, uhd.stream_args("fc32", channels=list(range(channels)))
        )
        return self._tuned(block, channels, gain_db, "RX2", "rx_gain_db")

    def sink(self, channels: int, gain_db: float) -> Any:
        from gnuradio import uhd

        arguments = uhd.stream_args(
            "fc32", args=SINK_STREAM_ARGUMENTS, channels=list(range(channels))
        )
        return self._tuned(
            self._opened(uhd.usrp_sink, self.device, arguments, "packet_len"),
            channels,
            gain_db,
            "TX/RX",
            "tx_gain_db",
        )
