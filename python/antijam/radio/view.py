"""The live window of rx and relay, made of GNU Radio's Qt sinks."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from gnuradio import blocks, gr, qtgui
from gnuradio.fft import window
from PyQt5 import QtCore, QtWidgets, sip

from .. import _antijam
from .history import CURVES, POINTS, POINTS_PER_SECOND, LinkHistory
from .link_settings import LinkSettings
from .station import Station, Stream

SIZE = 1200, 760
FFT_SIZE = 1024
PIECES_PER_SECOND = 100
# No radio gives this much, and far more would overflow the spectrum.
LARGEST_SAMPLE = 1e9
MAX_CANCELLED_ANTENNAS = 4
NO_LINE, DOT = 0, 0
# A destination waits some cycles more for a frame's last burst.
TIMEOUT_CYCLES = 12
MCS_TIMEOUT_CYCLES = 0.25


class BadSampleBlanker(gr.sync_block):  # type: ignore[misc]
    """Sets NaNs, infinities and absurd values to zero. Qt's spectrum is a running average, which
    would keep one of them for good."""

    def __init__(self) -> None:
        super().__init__("bad sample blanker", *[[(np.complex64, FFT_SIZE)]] * 2)

    def work(self, inputs: Any, outputs: Any) -> int:
        parts = inputs[0].view(np.float32)
        outputs[0].view(np.float32)[:] = np.where(np.abs(parts) < LARGEST_SAMPLE, parts, 0)
        return len(outputs[0])


class StatusWindow:
    """A grid of two by two for plots, over a line of status."""

    def __init__(self, station: Station, title: str) -> None:
        self._application = QtWidgets.QApplication.instance() or QtWidgets.QApplication([title])
        self._station = station
        self._window = QtWidgets.QWidget()
        self._window.setWindowTitle(title)
        self._grid = QtWidgets.QGridLayout(self._window)
        self._status = QtWidgets.QLabel("Listening")
        self._status.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self._status.setWordWrap(True)
        self._grid.addWidget(self._status, 2, 0, 1, 2)

    def _show(self) -> None:
        for index in range(2):
            self._grid.setRowStretch(index, 1)
            self._grid.setColumnStretch(index, 1)
        self._window.resize(*SIZE)
        self._window.show()
        self._station.idle = self._handle_events

    def _handle_events(self, seconds: float) -> None:
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec_()

    def say(self, text: str) -> None:
        self._status.setText(text)

    @property
    def is_closed(self) -> bool:
        return not self._window.isVisible()


class LinkView(StatusWindow):
    def __init__(
        self,
        station: Station,
        node: Any,
        heard: Sequence[Stream],
        link: LinkSettings,
        title: str,
        is_relay: bool,
    ) -> None:
        super().__init__(station, title)
        self._blankers: list[Any] = []  # a flowgraph does not keep its Python blocks alive
        has_symbols = link.link in ("ofdm", "mcs")
        self._place(self._spectrum(heard, link.sample_rate), 0, 0, 1 if has_symbols else 2)
        if has_symbols:
            self._place(self._constellation(node), 0, 1)
        self._history = self._follow(node, heard[0], link)
        has_relay = not is_relay and link.has_relays
        levels = {"snr_db": ("SNR", "blue"), "js_db": ("J/S", "red")}
        errors = {"fer": ("with the relay" if has_relay else "frame error rate", "blue")}
        if has_relay:
            levels["relay_snr_db"] = "relay's SNR", "dark green"
            errors = {"direct_fer": ("source alone", "red"), **errors}
        if link.link == "mcs":
            levels["mcs"] = "MCS", "dark green"
        unit, lowest = ("dB, or MCS", -35) if "mcs" in levels else ("dB", -10)
        self._place(self._plot("Levels", unit, (lowest, 60), levels), 1, 0)
        self._place(self._plot("Frame errors", "Share of frames lost", (-0.05, 1.05), errors), 1, 1)
        for name in set(CURVES) - {*levels, *errors}:
            station.graph.connect(
                (self._history, CURVES.index(name)), blocks.null_sink(gr.sizeof_float)
            )
        self._show()

    def _place(self, sink: Any, row: int, column: int, columns: int = 1) -> None:
        sink.set_update_time(0.1)
        sink.enable_grid(True)
        wrap: Any = sip.wrapinstance
        self._grid.addWidget(wrap(sink.qwidget(), QtWidgets.QWidget), row, column, 1, columns)

    def _spectrum(self, heard: Sequence[Stream], sample_rate: float) -> Any:
        """The spectrum before and after cancelling. The node cancels within each burst and has no
        such stream, so a Jammer Canceller stands in."""
        sink = qtgui.freq_sink_c(FFT_SIZE, window.WIN_HANN, 0, sample_rate, "Spectrum", 2, None)
        sink.set_y_axis(-120, 0)
        sink.set_fft_average(0.1)
        heard = heard[:MAX_CANCELLED_ANTENNAS]
        canceller = _antijam.jammer_canceller(len(heard), window=16384)
        self._station.feed(heard, canceller)
        for port in range(len(heard) - 1):
            self._station.graph.connect((canceller, port), blocks.null_sink(gr.sizeof_gr_complex))
        shown = heard[-1], (canceller, len(heard) - 1)
        self._station.feed([self._pieces_of(each, sample_rate) for each in shown], sink)
        for line, (label, colour) in enumerate(
            (("at an antenna", "red"), ("after cancelling", "blue"))
        ):
            sink.set_line_label(line, label)
            sink.set_line_color(line, colour)
        return sink

    def _pieces_of(self, stream: Stream, sample_rate: float) -> Stream:
        """Enough pieces for the display, and few enough for Python at any sample rate."""
        size = gr.sizeof_gr_complex
        pieces = blocks.keep_one_in_n(
            size * FFT_SIZE, max(1, round(sample_rate / FFT_SIZE / PIECES_PER_SECOND))
        )
        self._blankers.append(BadSampleBlanker())
        joined = blocks.vector_to_stream(size, FFT_SIZE)
        self._station.graph.connect(
            stream, blocks.stream_to_vector(size, FFT_SIZE), pieces, self._blankers[-1], joined
        )
        return joined, 0

    def _constellation(self, node: Any) -> Any:
        sink = qtgui.const_sink_c(POINTS, "Constellation: the best quarter of a burst", 0, None)
        sink.set_x_axis(-2, 2)
        sink.set_y_axis(-2, 2)
        sink.set_line_style(0, NO_LINE)
        sink.set_line_marker(0, DOT)
        sink.disable_legend()
        self._station.graph.msg_connect(node, "constellation", sink, "in")
        return sink

    def _follow(self, node: Any, stream: Stream, link: LinkSettings) -> LinkHistory:
        cycles = MCS_TIMEOUT_CYCLES if link.link == "mcs" else TIMEOUT_CYCLES
        timeout_s = link.frame_span_seconds() + cycles * link.cycle_seconds()
        history = LinkHistory(max(1.0, timeout_s))
        ticks = blocks.keep_one_in_n(
            gr.sizeof_gr_complex, max(1, round(link.sample_rate / POINTS_PER_SECOND))
        )
        self._station.graph.connect(stream, ticks, history)
        self._station.graph.msg_connect(node, "stats", history, "logged_stats")
        return history

    def _plot(
        self, title: str, unit: str, limits: tuple[float, float], curves: dict[str, tuple[str, str]]
    ) -> Any:
        sink = qtgui.time_sink_f(
            POINTS,
            POINTS_PER_SECOND,
            f"{title} in the last {POINTS // POINTS_PER_SECOND} s",
            len(curves),
            None,
        )
        sink.set_y_axis(*limits)
        sink.set_y_label(unit, "")
        sink.enable_tags(False)
        for line, (name, (label, colour)) in enumerate(curves.items()):
            sink.set_line_label(line, label)
            sink.set_line_color(line, colour)
            sink.set_line_style(line, NO_LINE)
            sink.set_line_marker(line, DOT)
            self._station.graph.connect((self._history, CURVES.index(name)), (sink, line))
        return sink
