"""One HTML page that needs no other file, no script and no network."""
from __future__ import annotations

import base64
import html
from typing import Any, Callable, Mapping, Sequence, TypeVar

from .. import _antijam
from .charts import chart
from .conditions import SHOWN_APART, conditions, spectrum
from .drawing import as_svg, spectrum_chart
from .frame_logs import FrameLog
from .link_charts import link_chart
from .link_logs import LinkLog, link_cautions, link_totals
from .time_axis import AnyLog, starts
from .totals import cautions, totals

LONGEST_TEXT = 200
MAX_SETTINGS = 80
HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 sans-serif; max-width: 62em; margin: 1.5em auto; padding: 0 1em; }
h1 { font-size: 1.6em; } h2 { font-size: 1.15em; margin: 1.2em 0 0.4em; }
table { border-collapse: collapse; } img { width: 100%; }
th, td { text-align: left; padding: 0.15em 1.4em 0.15em 0; border-bottom: 1px solid #ddd;
 overflow-wrap: anywhere; }
tbody th { font-weight: normal; } .caution { color: #a00; }
.method { font-size: 0.9em; color: #444; }
</style>
"""
METHOD = (
    "Brackets and shaded bands are 95% Clopper-Pearson intervals. They assume that frames fail"
    " independently, so they are too narrow when losses come in runs. Frames sent before the first"
    " one heard, or after the last, cannot be counted, and a relay cannot tell whether its source"
    " had finished. &ldquo;Source alone&rdquo; counts as lost"
    " every frame that was not decoded without a relay; no second test was run for it. Levels are"
    " the receiver's own estimates, and the plots show their means. Goodput counts the payload"
    " of every delivered frame, a file's repair frames too, from the first burst to the last."
)
LINK_METHOD = (
    "&ldquo;Out&rdquo; is what a node sent and had acknowledged, and &ldquo;in&rdquo; what it"
    " received. Each step of goodput is the mean of half a second. Grey times had no contact."
    " Each log's time counts its own radio's samples. Levels are the receiver's own"
    " estimates, and a jammer that it cannot tell from noise lowers the SNR instead."
)
SPECTRUM_METHOD = (
    "The mean over the whole run at each node's first antenna, with any jammer that the command"
    " added, and before cancelling. The pauses between bursts count too."
)

Log = TypeVar("Log", FrameLog, LinkLog)


def _text(text: str) -> str:
    shown = text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "..."
    return html.escape("".join(letter if letter.isprintable() else "?" for letter in shown))


def _table(headings: Sequence[str], columns: Sequence[Mapping[str, str]]) -> str:
    names = list(dict.fromkeys(name for column in columns for name in column))[:MAX_SETTINGS]
    head = "".join(f"<th>{_text(heading)}</th>" for heading in ("", *headings))
    rows = [
        f"<tr><th>{_text(name)}</th>"
        + "".join(f"<td>{_text(column.get(name, '-'))}</td>" for column in columns)
        + "</tr>"
        for name in names
    ]
    return (
        f"<table><thead><tr>{head}</tr></thead><tbody>\n" + "\n".join(rows) + "\n</tbody></table>"
    )


def _settings(logs: Mapping[str, AnyLog]) -> str:
    """Settings that all logs share are listed once."""
    noted = {
        label: {name: value for name, value in log.settings.items() if name not in SHOWN_APART}
        for label, log in logs.items()
        if log.settings
    }
    first: Mapping[str, str] = next(iter(noted.values()), {})
    shared = {
        name: value
        for name, value in first.items()
        if all(each.get(name) == value for each in noted.values())
    }
    own = [
        {name: value for name, value in each.items() if name not in shared}
        for each in noted.values()
    ]
    words = ", ".join(
        _text(f"{name}={value}") for name, value in list(shared.items())[:MAX_SETTINGS]
    )
    parts = [f"<p>{words}</p>"] * bool(shared) + [_table(list(noted), own)] * any(own)
    return "\n".join(
        parts
        + [f"<p>{label} does not say its settings.</p>" for label in logs if label not in noted]
    )


def _label(number: int, log: AnyLog) -> str:
    node = log.settings.get("node")
    return f"Log {number} ({node})" if node in ("destination", "relay", "end") else f"Log {number}"


def _image(figure: Any, name: str) -> str:
    content = base64.b64encode(as_svg(figure)).decode()
    return f'<img alt="{name}" src="data:image/svg+xml;base64,{content}">'


def _spectrum(logs: Mapping[str, AnyLog]) -> str:
    figure = spectrum_chart({label: log.settings for label, log in logs.items()})
    method = f'<p class="method">{SPECTRUM_METHOD}</p>'
    parts = [_image(figure, "Spectrum"), method] if figure else []
    lacking = [label for label, log in logs.items() if not spectrum(log.settings)]
    return "\n".join(parts + [f"<p>{label} has no spectrum.</p>" for label in lacking])


def _page(
    logs: Sequence[Log],
    title: str,
    cautions_of: Callable[[Log], Sequence[str]],
    totals_of: Callable[[Log], Mapping[str, str]],
    draw: Callable[[Mapping[str, Log], Mapping[str, float]], Any],
    method: str,
) -> str:
    """`draw` makes the figure, from the logs and their starts on the time axis."""
    labelled: dict[str, Log] = {_label(number, log): log for number, log in enumerate(logs, 1)}
    placed = starts(labelled)
    runs = [{"File": log.name} for log in logs]
    for (label, log), run in zip(labelled.items(), runs):
        if label in placed and len(placed) > 1:
            run["Start on the time axis"] = str(placed[label])
        run.update(conditions(log.settings))
    figure = draw(labelled, {label: start.seconds for label, start in placed.items()})
    return "\n".join(
        [
            f"{HEAD}<title>{_text(title)}</title></head><body>",
            f"<h1>{_text(title)}</h1>",
            *(
                f'<p class="caution">{label}: {_text(note)}.</p>'
                for label, log in labelled.items()
                for note in cautions_of(log)
            ),
            _table(list(labelled), runs),
            "<h2>Totals</h2>",
            _table(list(labelled), [totals_of(log) for log in logs]),
            "<h2>Over time</h2>",
            _image(figure, "Plots over time"),
            "<h2>Spectrum</h2>",
            _spectrum(labelled),
            "<h2>Settings</h2>",
            _settings(labelled),
            f'<p class="method">{method} Made by gr-antijam {_antijam.__version__}.</p>',
            "</body></html>\n",
        ]
    )


def page(logs: Sequence[FrameLog], title: str) -> str:
    return _page(logs, title, cautions, totals, chart, METHOD)


def link_page(logs: Sequence[LinkLog], title: str) -> str:
    def draw(labelled: Mapping[str, LinkLog], starts_s: Mapping[str, float]) -> Any:
        return link_chart({label: log.columns for label, log in labelled.items()}, starts_s)

    return _page(logs, title, link_cautions, link_totals, draw, LINK_METHOD)
