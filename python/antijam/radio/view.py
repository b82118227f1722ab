"""The live window of a node of the one-way links, made of GNU Radio's Qt sinks."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from gnuradio import blocks, gr, qtgui
from gnuradio.fft import window
from PyQt5 import QtCore, QtWidgets, sip

from .. import _antijam
from .history import CURVES, POINTS, POINTS_PER_SECOND, LinkHistory
from .link_settings import LinkSettings
from .spectrum import PIECE_LENGTH, pieces_of, without_bad_samples
from .station import Station, Stream

SIZE = 1200, 760
FFT_SIZE = PIECE_LENGTH
MAX_CANCELLED_ANTENNAS = 4
NO_LINE, DOT = 0, 0
# A destination waits some cycles more for a frame's last burst.
TIMEOUT_CYCLES = 12
MCS_TIMEOUT_CYCLES = 0.25


class BadSampleBlanker(gr.sync_block):  # type: ignore[misc]
    """Stands before Qt's spectrum, which is a running average."""

    def __init__(self) -> None:
        super().__init__("bad sample blanker", *[[(np.complex64, FFT_SIZE)]] * 2)

    def work(self, inputs: Any, outputs: Any) -> int:
        outputs[0][:] = without_bad_samples(inputs[0])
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
        self._station.idle = self.handle_events

    def handle_events(self, seconds: float) -> None:
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec_()

    def say(self, text: str) -> None:
        self._status.setText(text)

    @property
    def is_closed(self) -> bool:
        return not self._window.isVisible()


class SpectrumWindow(StatusWindow):
    def __init__(self, station: Station, title: str) -> None:
        super().__init__(station, title)
        self._blankers: list[Any] = []  # a flowgraph does not keep its Python blocks alive

    def _place(self, sink: Any, row: int, column: int, columns: int = 1, rows: int = 1) -> None:
        sink.set_update_time(0.1)
        sink.enable_grid(True)
        wrap: Any = sip.wrapinstance
        widget = wrap(sink.qwidget(), QtWidgets.QWidget)
        # The sinks' own sizes would push the line of status off a small screen.
        widget.setSizePolicy(*[QtWidgets.QSizePolicy.Policy.Ignored] * 2)
        self._grid.addWidget(widget, row, column, rows, columns)

    def _spectrum(self, curves: dict[str, tuple[Stream, str]], sample_rate: float) -> Any:
        """`curves` has the stream and the colour for each label."""
        graph = self._station.graph
        sink = qtgui.freq_sink_c(
            FFT_SIZE, window.WIN_HANN, 0, sample_rate, "Spectrum", len(curves), None
        )
        sink.set_y_axis(-120, 0)
        sink.set_fft_average(0.1)
        for line, (label, (stream, colour)) in enumerate(curves.items()):
            self._blankers.append(BadSampleBlanker())
            joined = blocks.vector_to_stream(gr.sizeof_gr_complex, FFT_SIZE)
            pieces = pieces_of(graph, stream, sample_rate)
            graph.connect(pieces, self._blankers[-1], joined, (sink, line))
            sink.set_line_label(line, label)
            sink.set_line_color(line, colour)
        return sink


class SenderView(SpectrumWindow):
    def __init__(self, station: Station, node: Any, sample_rate: float, title: str) -> None:
        super().__init__(station, title)
        spectrum = self._spectrum({"sent on an antenna": ((node, 0), "blue")}, sample_rate)
        self._place(spectrum, 0, 0, columns=2, rows=2)
        self._show()


class LinkView(SpectrumWindow):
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
        has_symbols = link.link in ("ofdm", "mcs")
        spectrum = self._cancelled_spectrum(heard, link.sample_rate)
        self._place(spectrum, 0, 0, 1 if has_symbols else 2)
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

    def _cancelled_spectrum(self, heard: Sequence[Stream], sample_rate: float) -> Any:
        """The spectrum before and after cancelling. The node cancels within each burst and has no
        such stream, so a Jammer Canceller stands in."""
        heard = heard[:MAX_CANCELLED_ANTENNAS]
        canceller = _antijam.jammer_canceller(len(heard), window=16384)
        self._station.feed(heard, canceller)
        for port in range(len(heard) - 1):
            self._station.graph.connect((canceller, port), blocks.null_sink(gr.sizeof_gr_complex))
        curves = {
            "at an antenna": (heard[-1], "red"),
            "after cancelling": ((canceller, len(heard) - 1), "blue"),
        }
        return self._spectrum(curves, sample_rate)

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
