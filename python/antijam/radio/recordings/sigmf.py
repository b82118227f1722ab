"""SigMF recordings and archives. docs/antijam.sigmf-ext.md describes our extension."""
from __future__ import annotations

import dataclasses
import json
import tarfile
from pathlib import Path
from typing import Any, Mapping, Optional

from ... import _antijam
from ...files import replacing
from .recording import DATATYPES, Recording, check_channels, sample_bytes

FORMAT_VERSION = 1
EXTENSION_VERSION = "1.1.0"
LARGEST_METADATA = 64 << 20


def sigmf_paths(path: Path) -> tuple[Path, Path]:
    stem = path.name.removesuffix(".sigmf-meta").removesuffix(".sigmf-data").removesuffix(".sigmf")
    return path.with_name(f"{stem}.sigmf-meta"), path.with_name(f"{stem}.sigmf-data")


def _field(entries: Any, key: str, kind: type, usual: Any) -> Any:
    value = entries.get(key, usual) if isinstance(entries, dict) else entries
    if value is not usual and (
        not isinstance(value, (int, float) if kind is float else kind)
        or isinstance(value, bool)
        or (kind in (int, float) and not 0 <= value < 1e18)
    ):
        raise ValueError(
            f"{key} must be {'a number from 0' if kind in (int, float) else 'a ' + kind.__name__},"
            f" not {str(value)[:40]!r}"
        )
    return value


def _spans(
    captures: list[Any], first_byte: int, end_byte: int, step: int
) -> tuple[list[tuple[int, int]], int]:
    """Steps over the headers that a capture may have. Also returns the bytes left at the end."""
    spans = []
    sample = _field(captures[0], "core:sample_start", int, 0) if captures else 0
    for capture in captures:
        header = _field(capture, "core:header_bytes", int, 0)
        if header:
            start = _field(capture, "core:sample_start", int, 0)
            count = max(0, min(start - sample, (end_byte - first_byte) // step))
            spans.append((first_byte, count))
            first_byte, sample = first_byte + count * step + header, start
    count, left = divmod(max(0, end_byte - first_byte), step)
    return [*spans, (first_byte, count)], left


def _gaps(captures: list[Any]) -> tuple[tuple[int, int], ...]:
    """Where core:global_index, the radio's own count, runs ahead of the file's."""
    gaps: list[tuple[int, int]] = []
    first = last = _field(captures[0], "core:sample_start", int, 0) if captures else 0
    lead = None
    for capture in captures:
        start = _field(capture, "core:sample_start", int, 0)
        index = _field(capture, "core:global_index", int, start + (lead or 0))
        if lead is not None and index - start > lead and start > last:
            gaps.append((start - first, index - start - lead))
        lead, last = index - start, max(start, last)
    return tuple(gaps)


def metadata_of(path: Path) -> bytes:
    with sigmf_paths(path)[0].open("rb") as stream:
        return stream.read(LARGEST_METADATA)


def described(
    metadata: bytes, data: Path, first_byte: int = 0, size: Optional[int] = None
) -> Recording:
    try:
        top = json.loads(metadata)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"its metadata is no JSON ({error})") from None
    whole = _field(top, "global", dict, {})
    datatype = _field(whole, "core:datatype", str, "")
    if datatype not in DATATYPES:
        raise ValueError(
            f"core:datatype must be one of {', '.join(DATATYPES)}, not {datatype[:40]!r}"
        )
    channels = check_channels("core:num_channels", _field(whole, "core:num_channels", int, 1))
    version = _field(whole, "antijam:format_version", int, FORMAT_VERSION)
    if version > FORMAT_VERSION:
        raise ValueError(
            f"its format version {version} is newer than this release's, {FORMAT_VERSION}"
        )
    if size is None:
        # The specification keeps the samples in the metadata's own folder.
        data = data.with_name(Path(_field(whole, "core:dataset", str, data.name)).name)
        size = data.stat().st_size
    end = first_byte + size - _field(whole, "core:trailing_bytes", int, 0)
    captures = _field(top, "captures", list, [])
    spans, left = _spans(captures, first_byte, end, channels * sample_bytes(datatype))
    samples = sum(count for _, count in spans)
    promised = _field(whole, "antijam:sample_count", int, samples)
    warning = (
        f"it has {samples} of its {promised} samples"
        if samples < promised
        else "it ends within a sample" * bool(left)
    )
    return Recording(
        data,
        datatype,
        channels,
        tuple(spans),
        _field(whole, "core:sample_rate", float, None),
        _field(whole, "antijam:link", dict, {}),
        warning,
        _gaps(captures),
    )


def _members(path: Path) -> list[tarfile.TarInfo]:
    members = []
    with tarfile.open(path, "r:") as archive:
        try:
            for member in archive:
                members.append(member)
        except tarfile.ReadError:
            # It was cut off, and what came before may still be a recording.
            pass
    return [
        member
        for member in members
        if member.isfile() and not member.issparse() and not Path(member.name).name.startswith("._")
    ]


def read_archive(path: Path) -> Recording:
    members = _members(path)
    found = [
        [member for member in members if member.name.endswith(suffix)]
        for suffix in (".sigmf-meta", ".sigmf-data")
    ]
    if [len(each) for each in found] != [1, 1]:
        raise ValueError("an archive must hold exactly one recording")
    (metadata,), (samples,) = found
    size = max(0, min(samples.size, path.stat().st_size - samples.offset_data))
    with path.open("rb") as stream:
        stream.seek(metadata.offset_data)
        content = stream.read(min(metadata.size, LARGEST_METADATA))
    recording = described(content, path, samples.offset_data, size)
    warning = recording.warning or "the archive is cut off" * (size < samples.size)
    return dataclasses.replace(recording, warning=warning)


def write_metadata(
    path: Path,
    datatype: str,
    channels: int,
    sample_rate: float,
    link: Mapping[str, Any],
    captures: list[dict[str, Any]],
    sample_count: Optional[int],
) -> None:
    whole = {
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
    with replacing(path) as stream:
        stream.write(
            json.dumps(
                {"global": whole, "captures": captures, "annotations": []}, indent=1
            ).encode()
            + b"\n"
        )
