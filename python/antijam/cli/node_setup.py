"""The link, and the radio or recordings, that a node's options name."""
from __future__ import annotations

import argparse
import dataclasses
import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence, Union

from ..radio.display import check_display
from ..radio.link_settings import LinkSettings
from ..radio.recordings import Recording, open_recording, sigmf_paths
from ..radio.soapy import Soapy
from ..radio.tuning import arguments_of
from ..radio.usrp import Usrp, check_radio
from ..settings import default
from .node_output import Console

if TYPE_CHECKING:
    from ..radio.station import Station, Stream

Radio = Union[Usrp, Soapy]


def datatype_of(options: argparse.Namespace) -> Optional[str]:
    name: Optional[str] = options.format
    return name if name is None or name.endswith("8") else f"{name}_le"


def read_recording(
    path: Path, options: argparse.Namespace, console: Console, raw_channels: int
) -> Recording:
    try:
        recording = open_recording(path, datatype_of(options), raw_channels, options.max_unpacked)
    except ValueError as error:
        raise ValueError(f"recordings {error}") from None
    if recording.warning:
        console.warn(f"{recording.name} is truncated: {recording.warning}")
    return recording


def read_added(setup: Setup) -> list[Recording]:
    """The recordings that --add names."""
    options, antennas = setup.options, setup.rx_antennas
    added = [read_recording(path, options, setup.console, antennas) for path in options.add]
    if any(recording.channels != antennas for recording in added):
        raise ValueError(f"add must have as many channels as the input, {antennas}")
    return added


def refuse_to_overwrite(read: Sequence[Path], written: Sequence[Optional[Path]]) -> None:
    for path in filter(None, written):
        for target in (path, *sigmf_paths(path)) if str(path) != "-" else ():
            if target.is_file() and any(target.samefile(each) for each in read if each.exists()):
                raise ValueError(f"{target} is an input, and cannot be an output too")


@dataclasses.dataclass
class Setup:
    options: argparse.Namespace
    console: Console
    link: LinkSettings
    rx_antennas: int
    recordings: Sequence[Recording]
    radio: Optional[Radio]

    @property
    def is_timed(self) -> bool:
        return bool(self.radio and self.radio.is_timed)

    @property
    def cancels(self) -> bool:
        return self.options.rejection is not False

    def listen(self, station: Station) -> list[Stream]:
        from ..radio.station import outputs

        duration = self.options.duration
        if duration is not None and not 0 < duration <= 1e9:
            raise ValueError(f"duration must be from above 0 to 1e9, not {duration:g}")
        samples = None if duration is None else round(duration * self.link.sample_rate)
        if not self.radio:
            streams = station.gate(station.play(self.recordings, self.link.sample_rate), samples)
            return station.pace(streams, self.link.sample_rate) if self.options.view else streams
        source = self.radio.source(self.rx_antennas, self.options.rx_gain_db)
        streams = station.gate(outputs(source, self.rx_antennas), samples)
        station.watch_source(source)
        return streams

    def recorder(self, path: Path, channels: int) -> Any:
        from ..radio.file_blocks import Recorder, SampleWriter

        datatype = datatype_of(self.options) or "cf32_le"
        if str(path) == "-":
            return SampleWriter(self.console.data_stream(), datatype, channels)
        link, freq_hz = self.link, self.options.freq_hz
        return Recorder(path, datatype, channels, link.sample_rate, link.in_use(), freq_hz)

    def sink(self) -> Any:
        if self.radio:
            return self.radio.sink(self.link.tx_antennas, self.options.tx_gain_db)
        return self.recorder(self.options.out, self.link.tx_antennas)

    def send(self, station: Station, node: Any, sink: Any, waiting_s: float) -> None:
        from ..radio.station import outputs

        station.feed(outputs(node, self.link.tx_antennas), sink)
        if self.radio:
            station.watch_sink(node, sink, waiting_s + 2 * self.link.cycle_seconds())
        if self.is_timed:
            station.graph.msg_connect(sink, "async_msgs", node, "radio")


def open_radio(options: argparse.Namespace, console: Console, sample_rate: float) -> Radio:
    check_radio(options.device, 0, 0, sample_rate, options.freq_hz)
    make = Soapy if arguments_of(options.device).get("driver") else Usrp
    radio: Radio = make(options.device, options.freq_hz, sample_rate, console.warn)
    return radio


def _on_recordings(options: argparse.Namespace, console: Console, paths: Sequence[Path]) -> Setup:
    tx_antennas, rx_antennas = options.antennas or (None, None)
    given = {**vars(options), "tx_antennas": tx_antennas}
    # A raw file has one channel, as a File Sink writes it; a pipe what `tx --out -` gives.
    is_piped = any(str(path) == "-" for path in paths)
    usual = LinkSettings.merged({}, given).tx_antennas if is_piped else 1
    raw_channels = (rx_antennas or usual) if len(paths) == 1 else 1
    recordings = [read_recording(path, options, console, raw_channels) for path in paths]
    recorded = dict(recordings[0].link) if recordings else {}
    if recordings and recordings[0].sample_rate:
        recorded["sample_rate"] = recordings[0].sample_rate
    link = LinkSettings.merged(recorded, given)
    for name, value in link.in_use().items():
        if name != "keyed" and recorded.get(name, value) != value:
            console.warn(f"{name} is {value}, but the recording says {recorded[name]!r:.40}")
    channels = sum(recording.channels for recording in recordings)
    if channels > link.most_rx_antennas or (recordings and rx_antennas not in (None, channels)):
        raise ValueError(
            f"rx_antennas must be from 1 to {link.most_rx_antennas} and match the recordings, which"
            f" have {channels} channels"
        )
    return Setup(options, console, link, channels, recordings, None)


def _on_radio(options: argparse.Namespace, console: Console, sends: bool, receives: bool) -> Setup:
    settings = functools.partial(LinkSettings.merged, {})
    tx_antennas, rx_antennas = options.antennas or (None, None)
    link = settings({**vars(options), "tx_antennas": tx_antennas})
    rx_antennas = rx_antennas or default("rx_antennas", f"{link.link}_radio")
    if rx_antennas > link.most_rx_antennas:
        raise ValueError(
            f"rx_antennas must be from 1 to {link.most_rx_antennas}, not {rx_antennas}"
        )
    link.objects()
    radio = open_radio(options, console, link.sample_rate)
    if sends and receives and not radio.is_timed:
        raise ValueError(
            "device must be a USRP, named by its type: a relay needs timed bursts, which gr-soapy"
            " cannot send"
        )
    has = {
        side: radio.channels(side)
        for side, is_used in ((True, sends), (False, receives))
        if is_used
    }
    if 0 in has.values():
        raise ValueError(f"device cannot {'send' if has.get(True) == 0 else 'receive'}")
    if not options.antennas and 1 in has.values() and link.link != "ffh":
        # Spatial modulation needs its transmit antennas, however few the receiver has.
        link = dataclasses.replace(link, tx_antennas=link.tx_antennas if link.is_spatial else 1)
        rx_antennas = 1
        console.warn(
            f"the radio has one channel, so --antennas is {link.tx_antennas}x1; the first number"
            " must be the same at every node"
        )
    wanted = {True: link.tx_antennas, False: rx_antennas}
    for side, channels in has.items():
        if wanted[side] > channels:
            raise ValueError(
                f"antennas must have {'TX' if side else 'RX'} from 1 to {channels} on this radio,"
                f" not {wanted[side]}"
            )
    antennas = link.tx_antennas * sends, rx_antennas * receives
    check_radio(options.device, *antennas, link.sample_rate, options.freq_hz)
    return Setup(options, console, link, rx_antennas, [], radio)


def prepare(options: argparse.Namespace, console: Console, sends: bool, receives: bool) -> Setup:
    files = {
        option: getattr(options, name)
        for option, name, applies in (("--in", "recordings", receives), ("--out", "out", sends))
        if applies
    }
    if any(files.values()) if options.device else not all(files.values()):
        raise ValueError(f"either --device or {' and '.join(files)} must be given")
    if vars(options).get("view"):
        check_display()
    if options.key:
        outputs = [vars(options).get(name) for name in ("out", "copy", "log", "record")]
        refuse_to_overwrite([options.key], outputs)
    if options.device:
        return _on_radio(options, console, sends, receives)
    return _on_recordings(options, console, files.get("--in") or [])
