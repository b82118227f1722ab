"""The link, and the radio or recordings, that a node's options name."""
from __future__ import annotations

import argparse
import dataclasses
import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional, Sequence, Union

from ..files import is_stream
from ..pipes import named_file
from ..radio.display import check_display
from ..radio.link_settings import LinkSettings
from ..radio.recordings import Recording, sigmf_paths
from ..radio.recordings.recording import RATE_TOLERANCE
from ..radio.soapy import Soapy
from ..radio.tuning import arguments_of
from ..radio.usrp import Usrp, check_radio
from ..settings import default, setting
from .node_inputs import Inputs, datatype_of
from .node_output import Console

if TYPE_CHECKING:
    from ..radio.station import Station, Stream

Radio = Union[Usrp, Soapy]
MAX_RESAMPLING_RATIO = 1000
OF_RADIOS = ("bandwidth_hz", "tx_antenna", "rx_antenna")


def refuse_to_overwrite(read: Sequence[Path], written: Sequence[Optional[Path]]) -> None:
    # The shell may have opened a file as standard input.
    read = [Path("/dev/stdin") if str(path) == "-" else path for path in read]
    for path in filter(None, written):
        for target in (path, *sigmf_paths(path)) if str(path) != "-" else ():
            if os.path.isfile(target) and any(map(target.samefile, filter(os.path.exists, read))):
                raise ValueError(f"the file {target} is an input, and cannot be an output too")


@dataclasses.dataclass
class Setup:
    options: argparse.Namespace
    console: Console
    link: LinkSettings
    rx_antennas: int
    inputs: Inputs
    recordings: Sequence[Recording]
    radio: Optional[Radio]
    air_rate: float  # of the radio or the recordings
    added: list[list[Recording]] = dataclasses.field(default_factory=list)  # for each --add
    source: Any = None  # the radio's block, once listen() has made it

    @property
    def is_timed(self) -> bool:
        return bool(self.radio and self.radio.is_timed)

    @property
    def cancels(self) -> bool:
        return self.options.rejection is not False

    def receiver(self, cancels: bool) -> Any:
        return self.link.receiver(
            self.rx_antennas,
            canceller=cancels,
            max_cfo_hz=self.options.max_cfo_hz,
            methods_off=self.options.methods_off,
        )

    def read_added(self) -> None:
        for path in vars(self.options).get("add", ()):
            self.added.append(self.inputs.open(path, self.rx_antennas))
            channels = sum(recording.channels for recording in self.added[-1])
            if channels != self.rx_antennas:
                raise ValueError(
                    f"add must have as many channels as the input, {self.rx_antennas}, and {path}"
                    f" has {channels}"
                )

    def listen(self, station: Station) -> tuple[list[Stream], list[list[Stream]]]:
        """What the antennas hear, and what each --add has for them, at the link's rate."""
        from ..radio.station import outputs

        duration = self.options.duration
        if duration is not None and not 0 < duration <= 1e9:
            raise ValueError(f"duration must be from above 0 to 1e9, not {duration:g}")
        samples = None if duration is None else round(duration * self.air_rate)
        if self.inputs.was_interrupted:
            station.interrupt()
        antennas, rate = self.rx_antennas, self.air_rate
        added = [recording for group in self.added for recording in group]
        if self.radio:
            self.source = source = self.radio.source(antennas, self.options.rx_gain_db)
            heard = station.gate(outputs(source, antennas), samples)
            station.watch_source(source)
            heard = heard if self.radio.has_true_times else station.drop_times(heard)
            others = station.play(added, is_endless=True)
        else:
            played = station.play([*self.recordings, *added], rate)
            heard, others = station.gate(played[:antennas], samples), played[antennas:]
            heard = station.pace(heard, rate) if self.options.view else heard
        terms = [others[first : first + antennas] for first in range(0, len(others), antennas)]
        heard, *terms = (
            station.resample(streams, rate, self.link.sample_rate) for streams in (heard, *terms)
        )
        return station.swap_iq(heard) if self.options.swap_iq else heard, terms

    def recorder(self, path: Path, channels: int, rate: Optional[float] = None) -> Any:
        """For samples at the link's rate, unless another is given."""
        from ..radio.file_blocks import Recorder, SampleWriter

        datatype = datatype_of(self.options) or "cf32_le"
        if str(path) == "-":
            return SampleWriter(self.console.data_stream(), datatype, channels)
        if is_stream(path) and path not in sigmf_paths(path):
            return SampleWriter(path.open("wb", buffering=0), datatype, channels)
        link, rate = self.link.in_use(), rate or self.link.sample_rate
        if rate != self.link.sample_rate:
            link["radio_rate"] = rate
        return Recorder(path, datatype, channels, rate, link, self.options.freq_hz)

    def sink(self) -> Any:
        if self.radio:
            return self.radio.sink(self.link.tx_antennas, self.options.tx_gain_db)
        return self.recorder(self.options.out, self.link.tx_antennas, self.air_rate)

    def send(self, station: Station, node: Any, sink: Any, waiting_s: float) -> None:
        from ..radio.station import outputs

        given = outputs(node, self.link.tx_antennas)
        sent = station.resample(given, self.link.sample_rate, self.air_rate)
        station.feed(sent, sink)
        if self.radio:
            station.watch_sink(sent[0][0], sink, waiting_s + 2 * self.link.cycle_seconds())
            station.graph.msg_connect(sink, "async_msgs", node, "radio")


def _check_radio_rate(radio_rate: Optional[float], sample_rate: float, console: Console) -> None:
    # A sample rate out of range is refused by its own name, with the waveform.
    if radio_rate is None or sample_rate not in setting("sample_rate").range:
        return
    limits = setting("radio_rate").range
    low = max(sample_rate / MAX_RESAMPLING_RATIO, limits.low)
    high = min(sample_rate * MAX_RESAMPLING_RATIO, limits.high)
    if not low <= radio_rate <= high:
        raise ValueError(
            f"radio_rate must be from {low:.10g} to {high:.10g} with this --sample-rate, not"
            f" {radio_rate:.10g}"
        )
    if radio_rate < sample_rate:
        console.warn("radio_rate is below --sample-rate, which can cut off the signal's edges")


def open_radio(options: argparse.Namespace, console: Console, sample_rate: float) -> Radio:
    _check_radio_rate(options.radio_rate, sample_rate, console)
    check_radio(options.device, 0, 0, sample_rate, options.freq_hz, options.radio_rate)
    make = Soapy if arguments_of(options.device).get("driver") else Usrp
    given = {name: vars(options).get(name) for name in ("radio_rate", *OF_RADIOS)}
    radio: Radio = make(options.device, options.freq_hz, sample_rate, console.warn, **given)
    return radio


def usual_max_cfo_hz(radio: Optional[Radio]) -> float:
    """Enough for two radios of this kind whose oscillators err in opposite directions."""
    widest = 2e-6 * radio.oscillator_ppm * radio.freq_hz if radio else 0
    return float(max(default("max_cfo_hz"), widest))


def _on_recordings(
    options: argparse.Namespace, console: Console, inputs: Inputs, paths: Sequence[Path]
) -> Setup:
    tx_antennas, rx_antennas = options.antennas or (None, None)
    given = {**vars(options), "tx_antennas": tx_antennas}
    # A raw file has one channel, as a File Sink writes it; a pipe what `tx --out -` gives.
    is_piped = any(str(path) == "-" for path in paths)
    usual = LinkSettings.merged({}, given).tx_antennas if is_piped else 1
    raw_channels = (rx_antennas or usual) if len(paths) == 1 else 1
    recordings = [recording for path in paths for recording in inputs.open(path, raw_channels)]
    recorded = dict(recordings[0].link) if recordings else {}
    stated_rate = recordings[0].sample_rate if recordings else None
    radio_rate = options.radio_rate
    if radio_rate is None and "radio_rate" in recorded:
        radio_rate = stated_rate
    if radio_rate is None and stated_rate:
        recorded["sample_rate"] = stated_rate
    link = LinkSettings.merged(recorded, given)
    for name, value in link.in_use().items():
        if name not in ("keyed", "mcs") and recorded.get(name, value) != value:
            advice = "; --radio-rate resamples it" * (name == "sample_rate" and not radio_rate)
            said = f"{recorded[name]!r:.40}"
            console.warn(f"{name} is {value}, but the recording says {said}{advice}")
    if radio_rate is not None:
        _check_radio_rate(radio_rate, link.sample_rate, console)
        if stated_rate and abs(radio_rate / stated_rate - 1) > RATE_TOLERANCE:
            console.warn(f"radio_rate is {radio_rate}, but the recording says {stated_rate}")
    for name in OF_RADIOS:
        if vars(options).get(name) is not None:
            console.warn(f"{name} has no effect without --device")
    channels = sum(recording.channels for recording in recordings)
    if channels > link.most_rx_antennas or (recordings and rx_antennas not in (None, channels)):
        raise ValueError(
            f"rx_antennas must be from 1 to {link.most_rx_antennas} and match the recordings, which"
            f" have {channels} channels"
        )
    air_rate = radio_rate or link.sample_rate
    return Setup(options, console, link, channels, inputs, recordings, None, air_rate)


def _on_radio(
    options: argparse.Namespace, console: Console, inputs: Inputs, sends: bool, receives: bool
) -> Setup:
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
        advice = "; the first number must be the same at every node" * (link.link != "mcs")
        console.warn(f"the radio has one channel, so --antennas is {link.tx_antennas}x1{advice}")
    wanted = {True: link.tx_antennas, False: rx_antennas}
    for side, channels in has.items():
        if wanted[side] > channels:
            raise ValueError(
                f"antennas must have {'TX' if side else 'RX'} from 1 to {channels} on this radio,"
                f" not {wanted[side]}"
            )
    antennas = link.tx_antennas * sends, rx_antennas * receives
    check_radio(options.device, *antennas, link.sample_rate, options.freq_hz, options.radio_rate)
    return Setup(options, console, link, rx_antennas, inputs, [], radio, radio.rate)


def prepare(
    options: argparse.Namespace,
    console: Console,
    sends: bool,
    receives: bool,
    idle_status: str = "",
) -> Setup:
    """Opens the radio or the recordings. `idle_status` is passed on to Inputs."""
    files = {
        option: getattr(options, name)
        for option, name, applies in (("--in", "recordings", receives), ("--out", "out", sends))
        if applies
    }
    if any(files.values()) if options.device else not all(files.values()):
        raise ValueError(f"either --device or {' and '.join(files)} must be given")
    if vars(options).get("view"):
        check_display()
    link_files = options.key, named_file(options.interleaver), named_file(options.codebook)
    outputs = [vars(options).get(name) for name in ("out", "copy", "log", "record")]
    refuse_to_overwrite([Path(name) for name in link_files if name], outputs)
    inputs = Inputs(options, console, idle_status)
    if options.device:
        setup = _on_radio(options, console, inputs, sends, receives)
    else:
        setup = _on_recordings(options, console, inputs, files.get("--in") or [])
    if receives and options.max_cfo_hz is None:
        options.max_cfo_hz = usual_max_cfo_hz(setup.radio)
    setup.read_added()
    return setup
