"""The live window of antijam link."""
from __future__ import annotations

import collections
from typing import Any, Mapping

import numpy as np
from PyQt5 import QtWidgets

from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

from ..reports.link_charts import TimeChart, columns_of
from .link_log import row_of
from .view import StatusWindow

SPAN_S = 30
READINGS = 10 * SPAN_S


class TwoWayView(StatusWindow):
    def __init__(self, station: Any, title: str) -> None:
        super().__init__(station, title)
        self._rows: collections.deque[list[float]] = collections.deque(maxlen=READINGS)
        figure = Figure()
        figure.subplots_adjust(left=0.11, right=0.91, top=0.98, bottom=0.07, hspace=0.15)
        self._chart = TimeChart(figure)
        self._canvas: QtWidgets.QWidget = FigureCanvasQTAgg(figure)
        self._grid.addWidget(self._canvas, 0, 0, 2, 2)
        self._show()

    def take(self, stats: Mapping[str, Any]) -> None:
        self._rows.append(row_of(stats))

    def say(self, text: str) -> None:
        super().say(text)
        if rows := self._rows.copy():
            columns = columns_of(np.array(rows))
            end = max(columns["time_s"][-1], SPAN_S)
            self._chart.draw(columns, (end - SPAN_S, end))
            self._canvas.draw_idle()
