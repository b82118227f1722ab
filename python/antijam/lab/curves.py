"""Sorts results, and tables of one's own, into the curves of a figure."""
from __future__ import annotations

import dataclasses
import math
import re
import warnings
from typing import Any, Iterable, Mapping, Optional, Sequence, Union

from . import hooks, rates
from .axis_names import AXIS_NAMES, METRICS
from .counts import Result
from .outage import outage_bound
from .scenario import FIELD_TYPES, LEVELS, Scenario
from .tables import Column, Table, column_of

# Each result has both of these, whichever was given.
SIGNAL_LEVELS = ("ebn0_db", "snr_db")
# A bound that rests on fewer outages is too rough to draw.
MIN_OUTAGES = 10
MAX_TICKS = 10
WITHOUT_HOOK = {name: f"built-in {name}" for name in hooks.ONLY_HOOKS} | {
    "prefilter": "no prefilter"
}


@dataclasses.dataclass
class Curve:
    label: str
    x: Sequence[float]
    y: Sequence[float]  # 0 where no error was seen; `high` is then drawn as a bound
    low: Optional[Sequence[float]] = None
    high: Optional[Sequence[float]] = None
    style: str = "measured"  # or "bound"; a key of plots.LINES; or "printed", a paper's own values
    colour: Optional[int] = None  # curves that belong together share a number


@dataclasses.dataclass
class Panel:
    x_name: str
    y_name: str
    curves: Sequence[Curve]
    title: str = ""
    notes: Sequence[str] = ()  # lines under the axes
    logarithmic: bool = True  # otherwise both axes run from 0 to 1, unless `decades`
    decades: bool = False  # along the x axis
    is_unit_square: bool = True  # False lets linear axes follow the curves
    ticks: Optional[Mapping[float, str]] = None  # along the x axis


@dataclasses.dataclass
class _Point:
    settings: dict[str, Any]  # these tell curves apart
    values: dict[str, Any]  # the settings, the metrics and their intervals; none of them None
    scenario: Optional[Scenario] = None


def _point_of(result: Result) -> _Point:
    """Two sources count together."""
    counts, settings = result.counts.both, dict(vars(result.scenario))
    values: dict[str, Any] = {**settings, "ebn0_db": result.ebn0_db, "snr_db": result.snr_db}
    values["fer"], (values["fer_low"], values["fer_high"]) = counts.fer, counts.fer_interval
    values["ber"], (values["ber_low"], values["ber_high"]) = counts.ber, counts.ber_interval
    values.update({name: text for name, text in WITHOUT_HOOK.items() if values[name] is None})
    values["goodput"] = result.goodput
    peak = rates.bits_per_sample(result.scenario)
    values["goodput_high"], values["goodput_low"] = (peak * (1 - x) for x in counts.fer_interval)
    # NaN is the one value that differs from itself.
    known = {name: value for name, value in values.items() if value is not None and value == value}
    return _Point(settings, known, result.scenario)


def _checked(heading: str, column: Column, cells: Any) -> list[Any]:
    """A missing value becomes None."""
    if isinstance(cells, str) or not isinstance(cells, Iterable):
        raise ValueError(f"{heading} must be a list or an array, not {cells!r}")
    if not column.is_numeric:
        return [str(cell) for cell in cells]
    try:
        numbers = [math.nan if cell is None else float(cell) * column.scale for cell in cells]
    except (TypeError, ValueError):
        raise ValueError(f"{heading} must be one row of real numbers") from None
    is_rate = column.name.startswith(("fer", "ber"))
    low, high = (-math.inf if column.name in FIELD_TYPES else 0), (1 if is_rate else math.inf)
    for number in numbers:
        if math.isinf(number) or number < low or number > high:
            wanted = "from 0 to 1" if is_rate else "finite" + " and 0 or more" * (low == 0)
            raise ValueError(f"{heading} must be {wanted}, not {number:g}")
    return [None if math.isnan(number) else number for number in numbers]


def _points_of_table(table: Table) -> list[_Point]:
    columns: dict[tuple[str, str], list[Any]] = {}
    for heading in table.keys():
        if column := column_of(str(heading)):
            if (column.curve, column.name) in columns:
                raise ValueError(f"two columns are {column.name}; name each, as in 'BER mine'")
            columns[column.curve, column.name] = _checked(heading, column, table[heading])
    if len(lengths := {len(cells) for cells in columns.values()}) > 1:
        raise ValueError(f"the columns must be equally long, not {min(lengths)} to {max(lengths)}")
    of_all_curves = {*FIELD_TYPES, "curve"}
    shared = {name: cells for (_, name), cells in columns.items() if name in of_all_curves}
    points = []
    for curve in dict.fromkeys(curve for curve, name in columns if name in METRICS):
        for row in range(max(lengths)):
            settings = {name: cells[row] for name, cells in shared.items()}
            own = {name: cells[row] for (each, name), cells in columns.items() if each == curve}
            values = {name: each for name, each in {**settings, **own}.items() if each is not None}
            if values.keys() & METRICS:
                points.append(_Point({"column": curve, **settings}, values))
    if not points:
        raise ValueError(f"it needs a column of {', '.join(METRICS)} with a number in it")
    return points


def _points(name: str, given: Union[Sequence[Result], Table]) -> list[_Point]:
    table: Any = given
    if not hasattr(given, "keys"):
        if not all(isinstance(each, Result) for each in given):
            raise ValueError(
                f"the set {name!r} must be results, or a table such as"
                " {'ebn0_db': [0, 1], 'ber': [0.1, 0.01]}"
            )
        return [_point_of(result) for result in table if result.counts.frames]
    try:
        return _points_of_table(table)
    except ValueError as error:
        raise ValueError(f"the table {name!r} cannot be drawn: {error}") from None


def _distinct(points: Iterable[_Point], name: str) -> list[Any]:
    return list(dict.fromkeys(point.settings.get(name) for point in points))


def _choose_x(sets: Mapping[str, Sequence[_Point]], wanted: Optional[str]) -> str:
    points = [point for each in sets.values() for point in each]
    if wanted:
        column = column_of(wanted)
        if column is None or column.name not in FIELD_TYPES:
            raise ValueError(f"x must be a setting, such as ebn0_db, snr_db or k, not {wanted!r}")
        for name, each in sets.items():
            if not all(column.name in point.values for point in each):
                raise ValueError(f"x must be known for every point, but {name!r} lacks {wanted}")
        return column.name
    ordered = [*LEVELS, *(name for name in FIELD_TYPES if name not in LEVELS)]
    common = [name for name in ordered if all(name in point.values for point in points)]
    if not common:
        raise ValueError("x cannot be chosen: no setting, such as ebn0_db, is given in every row")

    def rank(name: str) -> tuple[bool, bool, int]:
        """Swept levels come first, but each MCS is a curve. Then come other swept settings."""
        is_swept = any(len(_distinct(each, name)) > 1 for each in sets.values())
        count = len(_distinct(points, name)) if is_swept or name in LEVELS else 0
        return name in LEVELS and name != "mcs" and is_swept, is_swept, count

    return max(common, key=rank)


def _choose_metrics(sets: Mapping[str, Sequence[_Point]], wanted: Sequence[str]) -> Sequence[str]:
    points = [point for each in sets.values() for point in each]
    if not wanted:
        own = {metric for each in points if not each.scenario for metric in each.values}
        is_mcs = all(point.values.get("scheme") == "mcs" for point in points)
        usual = ["fer", "goodput" if is_mcs else "ber"]
        wanted = [each for each in METRICS if each in own] or usual
    for metric in wanted:
        if metric not in METRICS:
            raise ValueError(f"metric must be among {', '.join(METRICS)}, not {metric!r}")
    for name, each in sets.items():
        if each and not any(metric in point.values for point in each for metric in wanted):
            raise ValueError(f"metric must be one that {name!r} has, not {' or '.join(wanted)}")
    return wanted


def _texts(values: Iterable[Any]) -> dict[Any, str]:
    """How each of a setting's values is written."""
    words: dict[Any, str] = {}
    for value, label in hooks.labels(values).items():
        if isinstance(value, bool):
            label = "on" if value else "off"
        words[value] = f"{label:.10g}" if isinstance(label, float) else str(label)
    return words


def _describe(name: str, text: str, point: _Point) -> str:
    if point.settings[name] is None:
        is_absent = name == "estimator" and point.settings.get("receiver") == "ideal"
        return "" if is_absent else WITHOUT_HOOK.get(name, "")
    if name in ("curve", "column"):
        return text
    with_unit = re.fullmatch(r"(.*) \((dB|Hz|ppm|s)\)", AXIS_NAMES.get(name, ""))
    if with_unit:
        return f"{with_unit[1]} {text} {with_unit[2]}"
    return f"{name.replace('_', ' ')} {text}"


def _is_category(name: str) -> bool:
    return FIELD_TYPES[name] not in (int, float)


def _split(name: str, points: Sequence[_Point], x_name: str) -> list[tuple[str, list[_Point]]]:
    """A set's curves, each with its label."""

    def follows_x(other: str) -> bool:
        """So it is with the other signal level, or the defaults that a choice brings along."""
        if x_name in SIGNAL_LEVELS or not _is_category(x_name):
            return x_name in SIGNAL_LEVELS and other in SIGNAL_LEVELS
        pairs = {(point.settings[x_name], point.settings[other]) for point in points}
        return len(pairs) == len(_distinct(points, x_name))

    others = [
        other
        for other in (points[0].settings if points else ())
        if other != x_name and len(_distinct(points, other)) > 1 and not follows_x(other)
    ]
    # A real receiver cancels by default and an ideal one does not, which needs no words.
    if {"receiver", "rejection"} <= set(others) and all(
        point.settings["rejection"] == (point.settings["receiver"] == "real") for point in points
    ):
        others.remove("rejection")
    groups: dict[tuple[Any, ...], list[_Point]] = {}
    for point in points:
        groups.setdefault(tuple(point.settings[other] for other in others), []).append(point)
    texts = {other: _texts(_distinct(points, other)) for other in others}
    curves = []
    for key, group in groups.items():
        parts = [_describe(each, texts[each][value], group[0]) for each, value in zip(others, key)]
        if not group[0].scenario and len(_distinct(group, x_name)) < len(group):
            raise ValueError(
                f"the table {name!r} has two rows of one {x_name}; add a column named curve"
            )
        curves.append((", ".join(filter(None, [name, *parts])), group))
    return curves


def _curve(label: str, placed: Sequence[tuple[float, _Point]], metric: str, is_log: bool) -> Curve:
    """A logarithmic axis has no place for a goodput of 0."""
    rows = [(x, point.values) for x, point in placed if metric in point.values]
    if metric == "goodput" and is_log:
        rows = [(x, values) for x, values in rows if values[metric]]
    y, low, high = ([each.get(metric + end) for _, each in rows] for end in ("", "_low", "_high"))
    has_interval = None not in low + high
    columns: Any = (y, low, high) if has_interval else (y,)
    if is_log and not has_interval and 0 in y:
        warnings.warn(f"{label!r} has a {metric} of 0, which a logarithmic axis cannot show")
    return Curve(label, [x for x, _ in rows], *columns)


def curve_of(label: str, results: Sequence[Result], x_name: str, metric: str) -> Curve:
    placed = [(point.values[x_name], point) for point in map(_point_of, results)]
    return _curve(label, sorted(placed, key=lambda pair: pair[0]), metric, is_log=True)


def _bound(placed: Sequence[tuple[float, _Point]], metric: str, is_log: bool) -> Curve:
    rows, floor = [], 0.0
    for x, scenario in ((x, point.scenario) for x, point in placed if point.scenario):
        counts = outage_bound(scenario)
        if metric == "goodput" and (counts.fer < 1 or not is_log):
            rows.append((x, rates.bits_per_sample(scenario) * (1 - counts.fer)))
        elif metric == "fer" and counts.frame_errors >= MIN_OUTAGES:
            rows.append((x, counts.fer))
        floor = max(floor, counts.fer_interval[1])
    label = "outage bound" if rows or metric != "fer" else f"outage bound below {floor:.1g}"
    return Curve(label, [x for x, _ in rows], [y for _, y in rows], style="bound")


def _x_axis(points: Sequence[_Point], x_name: str) -> tuple[dict[Any, float], dict[str, Any]]:
    """Each value's place, and the Panel's fields for the axis."""
    values = list(dict.fromkeys(point.values[x_name] for point in points))
    texts = _texts(values)
    if _is_category(x_name):
        # Results hold a switch as True, and a table as the word.
        words = list(dict.fromkeys(texts.values()))
        places = {value: float(words.index(texts[value])) for value in values}
        return places, {"ticks": dict(enumerate(words))}
    is_few = FIELD_TYPES[x_name] is int and len(values) <= MAX_TICKS
    is_wide = not x_name.endswith("_db") and 0 < 16 * min(values) <= max(values)
    steps = {round(b - a, 9) for a, b in zip(sorted(values), sorted(values)[1:])}
    return {value: value for value in values}, {
        "decades": is_wide and len(steps) > 1,
        "ticks": texts if is_few else None,
    }


def panels_of(
    sets: Mapping[str, Union[Sequence[Result], Table]],
    x_name: Optional[str],
    metrics: Union[str, Sequence[str], None],
    outage: bool,
) -> list[Panel]:
    """See plots.plot_results."""
    named = {name: _points(name, given) for name, given in sets.items()}
    points = [point for each in named.values() for point in each]
    if not points:
        raise ValueError("there are no results to plot")
    for name in (name for name, each in named.items() if not each):
        warnings.warn(f"{name!r} has no results, so it is not drawn")
    x_name = _choose_x(named, x_name)
    metrics = _choose_metrics(named, [metrics] if isinstance(metrics, str) else metrics or ())
    if outage and (set(metrics) == {"ber"} or not any(point.scenario for point in points)):
        raise ValueError("outage needs a sweep's results, and the metric fer or goodput")
    receivers = {point.scenario.receiver for point in points if point.scenario}
    if "goodput" in metrics and len(receivers) > 1:
        warnings.warn("a real receiver's goodput counts more overhead than an ideal one's")
    places, axis = _x_axis(points, x_name)
    groups = [
        (label, sorted(((places[p.values[x_name]], p) for p in group), key=lambda pair: pair[0]))
        for name, each in named.items()
        for label, group in _split(name, each, x_name)
    ]
    panels = []
    for metric in metrics:
        # The goodputs of format 3 span four decades.
        is_log = metric != "goodput" or any(p.values.get("scheme") == "mcs" for p in points)
        curves, bounds = [], list[Curve]()
        for colour, (label, placed) in enumerate(groups):
            if any(metric in point.values for _, point in placed):
                curves.append(_curve(label, placed, metric, is_log))
                curves[-1].colour = colour
            if outage and metric != "ber" and placed[0][1].scenario:
                bound = _bound(placed, metric, is_log)
                if all((bound.x, bound.y) != (each.x, each.y) for each in bounds):
                    bounds.append(dataclasses.replace(bound, colour=colour))
        for bound in bounds if len(bounds) > 1 else ():
            bound.label += f": {groups[bound.colour or 0][0]}"
        panels.append(
            Panel(x_name, metric, curves + bounds, logarithmic=is_log, is_unit_square=False, **axis)
        )
    return panels
