"""Lays flowgraphs out as Companion does, and says where the canvas is untidy.

    ./run exec xvfb-run -a python3 tools/draw_flowgraphs.py [--out FOLDER] FILE.grc...

It exits with 1 if a wire runs through a block, blocks overlap, or the canvas is too large. With
--out it also writes each canvas as a PNG file.
"""
from __future__ import annotations

import argparse
import itertools
import sys
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import cairo
import gi
import numpy as np

LARGEST_CANVAS = 1600, 900


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: Box) -> bool:
        is_beside = self.right <= other.left or other.right <= self.left
        return not (is_beside or self.bottom <= other.top or other.bottom <= self.top)

    def holds_any(self, points: Any) -> bool:
        return bool(((points > self[:2]) & (points < self[2:])).all(axis=1).any())


def companion() -> Any:
    """Its library of blocks, with an application for the canvases to belong to."""
    for name, version in (("Gtk", "3.0"), ("PangoCairo", "1.0")):
        gi.require_version(name, version)
    from gi.repository import Gtk
    from gnuradio import gr

    # Companion's modules import each other, and only this order works.
    from gnuradio.grc.gui.Platform import Platform
    from gnuradio.grc.gui import Actions, canvas

    platform = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    # Neither a window's menu nor the docstrings are needed.
    canvas.flowgraph._ContextMenu = lambda window: None
    platform._docstring_extractor.query = lambda *query: None
    platform.application = Gtk.Application()
    platform.build_library()
    for action in vars(Actions).values():
        if isinstance(action, Actions.Action) and action.preference_name:
            action.set_active(bool(action.default))
    return platform


def laid_out(platform: Any, path: Path) -> Any:
    graph = platform.make_flow_graph(str(path))
    graph.drawing_area = None
    graph.update()
    # A wire gets its curve when it is first drawn.
    graph.draw(cairo.Context(cairo.ImageSurface(cairo.FORMAT_A8, 1, 1)))
    return graph


def _points_of(wire: Any) -> Any:
    """Along the wire, about a pixel apart."""
    context = cairo.Context(cairo.ImageSurface(cairo.FORMAT_A8, 1, 1))
    context.append_path(wire._line_path)
    corners = np.array([point for _, point in context.copy_path_flat()]) + wire.coordinate
    return np.concatenate(
        [np.linspace(a, b, 2 + int(np.hypot(*(b - a)))) for a, b in zip(corners, corners[1:])]
    )


def _boxes(block: Any) -> list[Box]:
    """Its body, its ports and its comment."""
    x, y = block.coordinate
    ports = [Box(*np.add(port.get_extents(), (x, y, x, y))) for port in block.active_ports()]
    comment = [Box(*block.get_extents_comment())] * bool(block.comment)
    return [Box(x, y, x + block.width, y + block.height), *ports, *comment]


def faults(graph: Any) -> Iterator[str]:
    boxes = {block.name: _boxes(block) for block in graph.blocks}
    for wire in graph.connections:
        # Its ends touch their ports.
        points = _points_of(wire)[3:]
        for name, own in boxes.items():
            if any(box.holds_any(points) for box in own):
                ends = wire.source_block.name, wire.sink_block.name
                yield "the wire from {} to {} runs through {}".format(*ends, name)
    for first, second in itertools.combinations(boxes, 2):
        if any(a.overlaps(b) for a, b in itertools.product(boxes[first], boxes[second])):
            yield f"{first} overlaps {second}"
    left, top, right, bottom = graph.get_extents()
    if min(left, top) < 0 or right > LARGEST_CANVAS[0] or bottom > LARGEST_CANVAS[1]:
        yield f"the canvas reaches from {left:.0f}, {top:.0f} to {right:.0f}, {bottom:.0f}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    platform, status = companion(), 0
    from gnuradio.grc.gui.Utils import make_screenshot

    for path in options.files:
        graph = laid_out(platform, path)
        for fault in sorted(set(faults(graph))):
            print(f"{path.name}: {fault}")
            status = 1
        if options.out:
            make_screenshot(graph, str(options.out / f"{path.stem}.png"))
    return status


if __name__ == "__main__":
    sys.exit(main())
