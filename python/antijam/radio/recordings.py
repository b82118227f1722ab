"""SigMF recordings and raw GNU Radio files: where their samples are, and what they say of them."""
from __future__ import annotations

import dataclasses
import json
import tarfile
from pathlib import Path
from typing import Any, Mapping, Optional

from .. import _antijam
from ..files import replacing

FORMAT_VERSION = 1
LARGEST_METADATA = 64 << 20
# The NumPy type of each part of a sample, and its full scale.
DATATYPES = {
    "cf32_le": ("<f4", 1),
    "cf32_be": (">f4", 1),
    "cf64_le": ("<f8", 1),
    "ci16_le": ("<i2", 1 << 15),
    "ci16_be": (">i2", 1 << 15),
    "ci8": ("i1", 1 << 7),
}


def sample_bytes(datatype: str) -> int:
    return 2 * int(DATATYPES[datatype][0][-1])


@dataclasses.dataclass(frozen=True)
class Recording:
    """Samples of all channels, interleaved."""

    data: Path
    datatype: str
    channels: int
    spans: tuple[tuple[int, int], ...]  # of the file: first byte, and samples
    sample_rate: Optional[float] = None
    link: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    warning: str = ""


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


def _described(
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
    channels = _field(whole, "core:num_channels", int, 1)
    if not 1 <= channels <= 4:
        raise ValueError(f"core:num_channels must be from 1 to 4, not {channels}")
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
    spans, left = _spans(
        _field(top, "captures", list, []), first_byte, end, channels * sample_bytes(datatype)
    )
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
    )


def _from_archive(path: Path) -> Recording:
    with tarfile.open(path, "r:") as archive:
        members = [
            [member for member in archive if member.isfile() and member.name.endswith(suffix)]
            for suffix in (".sigmf-meta", ".sigmf-data")
        ]
        if [len(found) for found in members] != [1, 1]:
            raise ValueError("an archive must hold exactly one recording")
        (metadata,), (samples,) = members
    with path.open("rb") as stream:
        stream.seek(metadata.offset_data)
        return _described(
            stream.read(min(metadata.size, LARGEST_METADATA)),
            path,
            samples.offset_data,
            samples.size,
        )


def open_recording(path: Path, raw_datatype: str = "cf32_le", raw_channels: int = 1) -> Recording:
    """A file with no SigMF metadata beside it is taken as raw samples."""
    metadata, data = sigmf_paths(path)
    try:
        if path.suffix == ".sigmf" and path.is_file():
            return _from_archive(path)
        if ".sigmf-" in path.suffix or (metadata.exists() and not path.is_file()):
            with metadata.open("rb") as stream:
                return _described(stream.read(LARGEST_METADATA), data)
        if path.exists() and not path.is_file():
            raise ValueError("it is no ordinary file")
        count, left = divmod(path.stat().st_size, raw_channels * sample_bytes(raw_datatype))
        return Recording(
            path,
            raw_datatype,
            raw_channels,
            ((0, count),),
            warning="it ends within a sample" * bool(left),
        )
    except OSError as error:
        raise ValueError(f"cannot read {error.filename}: {error.strerror}") from None
    except (ValueError, tarfile.TarError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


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
        "core:extensions": [
            {"name": "antijam", "version": f"{FORMAT_VERSION}.0.0", "optional": True}
        ],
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
