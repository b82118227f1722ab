"""antijam link: one end of a two-way link, or its relay, on a USRP."""
from __future__ import annotations

import argparse
import io
import os
from pathlib import Path
from typing import Any, BinaryIO, ContextManager, Optional, cast

from .. import _antijam
from ..files import is_stream, replacing
from ..pipes import rereadable
from ..radio.carriers import Carrier, Tun, Udp
from ..radio.display import check_display
from ..radio.file_exchange import FileExchange, Receiver, Sender
from ..radio.link_settings import LinkSettings
from ..radio.tuning import arguments_of
from ..radio.usrp import check_radio, try_frequencies
from ..settings import default
from .arguments import Commands, add_command
from .jamming import check_jammer
from .link_jamming import SwitchedJammer
from .link_options import add_link_options, check_link_options
from .link_watch import LinkWatch
from .node_inputs import Inputs
from .node_output import Console
from .node_setup import Setup, open_radio, refuse_to_overwrite, usual_max_cfo_hz

UNTIMED = (
    "device must be a USRP, named by its type: the ends take turns, so each must know when its"
    " burst is on the air, and gr-soapy neither sends at a set time nor tells when it sent"
)
# UHD calibrates a B2xx anew when it moves further than this, which takes it 70 ms or more.
CALIBRATION_WINDOW_HZ = 100e6
RETUNE_WITH_CALIBRATION_S = 0.2
LONGEST_BURST = 1 << 22


def add_to(commands: Commands) -> None:
    summary = "carry a file, UDP or IP over a two-way link that adapts, or relay for one"
    add_link_options(add_command(commands, "link", summary, run))


def _file_sender(path: Path, console: Console) -> Sender:
    if path.is_dir():
        raise ValueError(f"file must be a readable file, and {path} is a folder")
    try:
        # A named pipe's writer may come later.
        descriptor = 0 if str(path) == "-" else os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        return Sender(descriptor, console.warn)
    except OSError as error:
        raise ValueError(f"file must be a readable file; {path}: {error.strerror}") from None


def _file_receiver(path: Path, max_bytes: int, console: Console) -> Receiver:
    is_stdout = str(path) == "-"

    def opener() -> ContextManager[BinaryIO]:
        if is_stdout:
            return io.BufferedWriter(cast(io.RawIOBase, console.data_stream()))
        return replacing(path)

    return Receiver(opener, is_stdout or is_stream(path), max_bytes, console.warn)


def _carrier(options: argparse.Namespace, console: Console) -> Optional[Carrier]:
    if options.udp is not None:
        return Udp(options.udp)
    if options.tun is not None:
        return Tun(options.tun)
    if options.relay_for:
        return None
    return FileExchange(
        options.file and _file_sender(options.file, console),
        options.copy and _file_receiver(options.copy, options.max_bytes, console),
        console.warn,
    )


def _open(options: argparse.Namespace, console: Console) -> Setup:
    if arguments_of(options.device).get("driver"):
        raise ValueError(UNTIMED)
    options.freq_hz = options.freqs_hz[0]
    radio = open_radio(options, console, options.sample_rate)
    most = min(radio.channels(sends=True), radio.channels(sends=False))
    usual = (min(default(f"{side}_antennas"), most) for side in ("tx", "rx"))
    tx_antennas, rx_antennas = options.antennas or usual
    if max(tx_antennas, rx_antennas) > most:
        raise ValueError(f"antennas must be from 1 to {most} each way on this radio")
    for freq_hz in options.freqs_hz:
        check_radio(
            options.device, tx_antennas, rx_antennas, radio.sample_rate, freq_hz, radio.radio_rate
        )
    link = LinkSettings(tx_antennas=tx_antennas, sample_rate=options.sample_rate)
    inputs = Inputs(options, console, "")
    return Setup(options, console, link, rx_antennas, inputs, [], radio, radio.rate)


def _make_node(setup: Setup) -> Any:
    options, freqs_hz = setup.options, setup.options.freqs_hz
    if options.retune_s is None:
        is_wide = max(freqs_hz) - min(freqs_hz) > CALIBRATION_WINDOW_HZ
        usual = default("retune_s", "transceiver_node")
        options.retune_s = RETUNE_WITH_CALIBRATION_S if is_wide else usual
    if options.max_cfo_hz is None:
        options.max_cfo_hz = usual_max_cfo_hz(setup.radio)
    same = (
        "address relay relay_for sample_rate amplitude freqs_hz retune_s timed_tuning max_queue_s"
        " deadline_s max_cfo_hz threads methods_off"
    )
    with rereadable(options.key) as key:
        return _antijam.transceiver_node(
            **{name: getattr(options, name) for name in same.split()},
            **({} if options.relay_for else {"peer": options.peer}),
            tx_antennas=setup.link.tx_antennas,
            rx_antennas=setup.rx_antennas,
            canceller=setup.cancels,
            key=key,
        )


def run(options: argparse.Namespace) -> int:
    from ..radio.station import Station, outputs

    console = Console(options, ["copy", "log"])
    check_link_options(options, console)
    refuse_to_overwrite(
        [path for path in (options.file, options.key) if path], [options.copy, options.log]
    )
    check_jammer(options, [options.copy, options.log])
    if options.view:
        check_display()
    carrier = _carrier(options, console)
    setup = _open(options, console)
    node, station = _make_node(setup), Station()
    heard, _ = setup.listen(station)
    sink = setup.sink()
    # It would log each late burst as an error. The node expects some, and counts them.
    sink.set_log_level("critical")
    try_frequencies(sink, options.freqs_hz)
    jammer = SwitchedJammer(station, setup) if options.jammer != "none" else None
    station.feed(station.add(heard, jammer.streams) if jammer else heard, node)
    sent = station.resample(
        outputs(node, setup.link.tx_antennas), options.sample_rate, setup.air_rate
    )
    station.feed(sent, sink)
    station.watch_sink(sent[0][0], sink, LONGEST_BURST / options.sample_rate)
    station.graph.msg_connect(sink, "async_msgs", node, "radio")
    for block in (setup.source, sink) if len(options.freqs_hz) > 1 else ():
        station.graph.msg_connect(node, "tune", block, "command")
    watch = LinkWatch(setup, station, node, carrier)
    if jammer:
        jammer.follow(node)
    return watch.run()
