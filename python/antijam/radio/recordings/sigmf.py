"""SigMF's metadata and collections. docs/antijam.sigmf-ext.md describes our extension."""
from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Mapping, Optional

from ... import _antijam
from ...files import decode_text, replacing
from .recording import DATATYPES, RATE_TOLERANCE, TO_THE_END, Extent, Recording
from .recording import check_channels, sample_bytes
from .sources import Source

FORMAT_VERSION = 1
EXTENSION_VERSION = "1.4.0"
METADATA, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"


def sigmf_paths(path: Path) -> tuple[Path, Path]:
    stem = path.name.removesuffix(".sigmf-meta").removesuffix(".sigmf-data").removesuffix(".sigmf")
    return path.with_name(f"{stem}.sigmf-meta"), path.with_name(f"{stem}.sigmf-data")


def _field(entries: Any, key: str, kind: type, usual: Any) -> Any:
    if not isinstance(entries, dict):
        raise ValueError(f"{key} must stand in a JSON object, not in {str(entries)[:40]!r}")
    value = entries.get(key)
    if value is None:
        return usual
    if kind not in (int, float):
        if not isinstance(value, kind):
            raise ValueError(f"{key} must be a {kind.__name__}, not {str(value)[:40]!r}")
        return value
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    if not is_number or not 0 <= value < 1 << 64:
        raise ValueError(f"{key} must be a number from 0, not {str(value)[:40]!r}")
    # JSON has one kind of number, so 2.0 is a whole one.
    if kind is int and value != int(value):
        raise ValueError(f"{key} must be a whole number, not {value}")
    return int(value) if kind is int else value


def _whole_if_possible(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(decode_text(content))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"its metadata is no JSON ({error})") from None


def _starts(segments: list[Any]) -> list[int]:
    return [_field(each, "core:sample_start", int, 0) for each in segments]


def _gaps(captures: list[Any], first_sample: int) -> tuple[tuple[int, int], ...]:
    """The gaps: places where core:global_index, the radio's own count, jumps ahead of the
    file's."""
    gaps: list[tuple[int, int]] = []
    last, lead = first_sample, None
    for capture, start in zip(captures, _starts(captures)):
        index = _field(capture, "core:global_index", int, start + (lead or 0))
        if lead is not None and index - start > lead and start > last:
            gaps.append((start - first_sample, index - start - lead))
        lead, last = index - start, max(start, last)
    return tuple(gaps)


def _sample_type(whole: Any) -> tuple[str, int]:
    stated = _field(whole, "core:datatype", str, "")
    channels = _field(whole, "core:num_channels", int, 1)
    # The schema lets any type have a byte order, or lack one.
    found = re.fullmatch(r"([cr])([fiu]\d+)(_le|_be)?", stated)
    order = "" if not found or found[2][1:] == "8" else found[3] or "_le"
    datatype = f"c{found[2]}{order}" if found else ""
    # SigMF's own converter describes a WAV file's I and Q as two real channels.
    is_pair = "WAV converter" in str(whole.get("core:recorder")) and channels % 2 == 0
    is_real = stated.startswith("r") and datatype in DATATYPES
    if datatype not in DATATYPES or (is_real and not is_pair):
        raise ValueError(
            f"core:datatype must be one of {', '.join(DATATYPES)}, not {stated[:40]!r}"
            + ": real samples have no I and Q" * is_real
        )
    if is_real:
        # That converter calls WAV's 8-bit samples signed, but leaves them unsigned.
        datatype, channels = datatype.replace("ci8", "cu8"), channels // 2
    return datatype, check_channels("core:num_channels", channels)


class Metadata:
    def __init__(self, content: bytes) -> None:
        top = _parsed(content)
        self._whole = _field(top, "global", dict, {})
        self._captures = _field(top, "captures", list, [])
        self._datatype, self._channels = _sample_type(self._whole)
        version = _field(self._whole, "antijam:format_version", int, FORMAT_VERSION)
        if version > FORMAT_VERSION:
            raise ValueError(
                f"its format version {version} is newer than this release's, {FORMAT_VERSION}"
            )
        # The specification keeps the samples in the metadata's own folder.
        self.dataset: str = re.split(r"[/\\]", _field(self._whole, "core:dataset", str, ""))[-1]
        self.is_alone = self._whole.get("core:metadata_only") is True
        self.trailing_bytes: int = _field(self._whole, "core:trailing_bytes", int, 0)

    def _first_sample(self, samples: int) -> int:
        """The index of the file's first sample. Some writers count from core:offset, some from 0,
        and some from an earlier file without saying so."""
        start = min(_starts(self._captures), default=0)
        offset: int = _field(self._whole, "core:offset", int, 0)
        if 0 < offset <= start:
            return offset
        return start if start >= samples else 0

    def _extents(self, sample: int, end_byte: int, step: int) -> list[Extent]:
        """Steps over the headers that a capture may have."""
        extents, first_byte = [], 0
        for capture, start in zip(self._captures, _starts(self._captures)):
            if header := _field(capture, "core:header_bytes", int, 0):
                size = max(0, min((start - sample) * step, end_byte - first_byte))
                extents += [Extent(first_byte, size)] * (size > 0)
                first_byte, sample = first_byte + size + header, start
        return [*extents, Extent(first_byte, max(0, end_byte - first_byte))]

    def _rate(self, first_sample: int) -> tuple[Optional[float], dict[str, str]]:
        """The sample rate, and a flaw if it changes: SDRangel gives each capture a rate of its
        own."""
        rate = _field(self._whole, "core:sample_rate", float, None)
        for place, (capture, start) in enumerate(zip(self._captures, _starts(self._captures))):
            own = _field(capture, "sdrangel:sample_rate", float, None) or rate
            if place == 0 or not rate:
                rate = own
            elif abs(own - rate) > RATE_TOLERANCE * rate:
                words = f"its rate becomes {own:g} at sample {start - first_sample}"
                return rate, {"other-rate": words}
        return rate, {}

    def recording(self, source: Source) -> Recording:
        """Trailing bytes need a source whose size is known."""
        step = self._channels * sample_bytes(self._datatype)
        end_byte = TO_THE_END if source.size is None else source.size - self.trailing_bytes
        first_sample = self._first_sample(end_byte // step)
        last_start = max(_starts(self._captures), default=0) - first_sample
        link = {
            name: value if name.endswith(("_rate", "_hz")) else _whole_if_possible(value)
            for name, value in _field(self._whole, "antijam:link", dict, {}).items()
        }
        rate, flaws = self._rate(first_sample)
        return Recording(
            source,
            self._datatype,
            self._channels,
            self._extents(first_sample, end_byte, step),
            rate,
            link,
            _gaps(self._captures, first_sample),
            _field(self._whole, "antijam:sample_count", int, last_start),
            flaws,
        )


def streams_of(collection: bytes) -> list[str]:
    """The names of a collection's recordings, which are objects or [name, hash] pairs."""
    streams = _field(_field(_parsed(collection), "collection", dict, {}), "core:streams", list, [])
    names = [
        each[0] if isinstance(each, list) and each else _field(each, "name", str, None)
        for each in streams
    ]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise ValueError("core:streams must name the collection's recordings")
    return names


def global_fields(
    datatype: str,
    channels: int,
    sample_rate: float,
    link: Mapping[str, Any],
    sample_count: Optional[int],
) -> dict[str, Any]:
    return {
        "core:datatype": datatype,
        "core:version": "1.2.0",
        "core:num_channels": channels,
        "core:sample_rate": sample_rate,
        "core:recorder": f"gr-antijam {_antijam.__version__}",
        "core:extensions": [{"name": "antijam", "version": EXTENSION_VERSION, "optional": True}],
        "antijam:format_version": FORMAT_VERSION,
        "antijam:link": dict(link),
        **({} if sample_count is None else {"antijam:sample_count": sample_count}),
    }


def dump_metadata(
    stream: BinaryIO,
    whole: Mapping[str, Any],
    captures: Iterable[Mapping[str, Any]],
    annotations: Iterable[Mapping[str, Any]] = (),
) -> None:
    """Each segment is written as it comes, on a line of its own, so there may be millions."""
    stream.write(json.dumps({"global": whole}, indent=1).removesuffix("\n}").encode())
    for name, segments in (("captures", captures), ("annotations", annotations)):
        stream.write(f',\n "{name}": ['.encode())
        for place, segment in enumerate(segments):
            stream.write(b"," * (place > 0) + b"\n  " + json.dumps(segment).encode())
        stream.write(b"\n ]")
    stream.write(b"\n}\n")


def write_metadata(
    path: Path,
    datatype: str,
    channels: int,
    sample_rate: float,
    link: Mapping[str, Any],
    captures: list[dict[str, Any]],
    sample_count: Optional[int],
) -> None:
    whole = global_fields(datatype, channels, sample_rate, link, sample_count)
    with replacing(path) as stream:
        dump_metadata(stream, whole, captures)
