"""Finds out what a recording is, in a folder on disk or inside an archive."""
from __future__ import annotations

import dataclasses
import os
from pathlib import Path
from typing import Callable, Optional

from . import file_meta, raw, sdrangel, sigmf, unpacking, wav
from .recording import MAX_CHANNELS, Recording
from .sigmf import COLLECTION, DATA, METADATA, sigmf_paths
from .sources import START_BYTES, Source, Stored

LARGEST_METADATA = 64 << 20
# A compressed archive of compressed files needs three.
MAX_LAYERS = 4
COMPRESSED_ENDINGS = (".gz", ".xz", ".bz2")
ARCHIVE_ENDINGS = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", COLLECTION)


def _with_ending(path: Path, ending: str) -> Path:
    return Path(f"{path}{ending}")


@dataclasses.dataclass(frozen=True)
class Folder:
    open: Callable[[Path], Source]
    has: Callable[[Path], bool]
    unpacker: unpacking.Unpacker
    raw_datatype: Optional[str]
    raw_channels: int
    layers: int = 0  # of archives and compression around its files

    def recordings(self, path: Path) -> list[Recording]:
        """One, unless `path` is a collection. A SigMF name may lack its ending."""
        if path.suffix in (METADATA, DATA):
            return [self._described(path)]
        if path.suffix == COLLECTION:
            return self._collection(path)
        if not self.has(path) and path.name:
            if self.has(sigmf_paths(path)[0]):
                return [self._described(path)]
            for ending in ARCHIVE_ENDINGS:
                if self.has(_with_ending(path, ending)):
                    return self.recordings(_with_ending(path, ending))
        return self._by_content(self.open(path), path)

    def _text(self, path: Path) -> bytes:
        content = self.open(path).read(0, LARGEST_METADATA + 1)
        if len(content) > LARGEST_METADATA:
            raise ValueError(f"{path.name} may have up to {LARGEST_METADATA >> 20} MiB")
        return content

    def _deeper(self) -> Folder:
        if self.layers >= MAX_LAYERS:
            raise ValueError(f"it is packed more than {MAX_LAYERS} times over")
        return dataclasses.replace(self, layers=self.layers + 1)

    def _dataset(self, path: Path, metadata: sigmf.Metadata) -> Source:
        usual = sigmf_paths(path)[1]
        named = path.parent / metadata.dataset if metadata.dataset else usual
        # SigMF's own archiver renames the samples, and leaves core:dataset as it was.
        if not self.has(named) and self.layers and self.has(usual):
            named = usual
        if self.has(named):
            return self.open(named)
        for ending in COMPRESSED_ENDINGS:
            if self.has(_with_ending(named, ending)):
                source = self.open(_with_ending(named, ending))
                if unpacking.is_compressed(start := source.read(0, START_BYTES)):
                    return self.unpacker.decompressed(source, start)
        if metadata.is_alone:
            raise ValueError("it is metadata without samples, as its core:metadata_only says")
        raise ValueError(f"its samples, {named.name}, are missing")

    def _described(self, path: Path, source: Optional[Source] = None) -> Recording:
        metadata = sigmf.Metadata(self._text(sigmf_paths(path)[0]))
        source = source or self._dataset(path, metadata)
        return metadata.recording(
            self.unpacker.stored(source) if metadata.trailing_bytes else source
        )

    def _collection(self, path: Path) -> list[Recording]:
        names = sigmf.streams_of(self._text(path))
        if len(names) > MAX_CHANNELS:
            raise ValueError(
                f"a collection may have 1 to {MAX_CHANNELS} recordings, not {len(names)}"
            )
        recordings = []
        for name in names:
            # Only the last part counts, so someone else's file cannot choose what is read here.
            stem = Path(name).name.removesuffix(METADATA)
            places = [folder / f"{stem}{METADATA}" for folder in (path.parent, path.parent / stem)]
            found = next(filter(self.has, places), None)
            if found is None:
                raise ValueError(f"its recording {stem} is missing")
            try:
                recordings.append(self._described(found))
            except ValueError as error:
                raise ValueError(f"in its recording {stem}, {error}") from None
            recordings[-1].name = Path(stem)
        return recordings

    def _archive(self, source: Source, start: bytes) -> list[Recording]:
        members = self.unpacker.members(source, start)

        def open_member(name: Path) -> Stored:
            if name not in members:
                raise ValueError(f"the archive lacks {name.name}, or is cut off before it")
            return members[name]()

        inside = dataclasses.replace(self._deeper(), open=open_member, has=members.__contains__)
        others = [name for name in members if name.suffix.lower() not in (".txt", ".hdr", ".md")]
        names = (
            [name for name in members if name.suffix == COLLECTION]
            or [name for name in members if name.suffix == METADATA]
            or others
            or list(members)
        )
        if len(names) != 1:
            listed = ", ".join(name.name for name in names[:4]) + ", ..." * (len(names) > 4)
            raise ValueError(
                "an archive must hold exactly one recording or collection, and this has"
                f" {len(names)}" + f" ({listed}); unpack it first" * bool(names)
            )
        return inside.recordings(names[0])

    def _with_detached_headers(self, source: Source, path: Path) -> Optional[Recording]:
        if not self.has(_with_ending(path, ".hdr")):
            return None
        headers = self.unpacker.stored(self.open(_with_ending(path, ".hdr")))
        if not file_meta.is_header(headers.read(0, START_BYTES)):
            return None
        return file_meta.read(headers, self.unpacker.stored(source))

    def _portapack_rate(self, path: Path) -> Optional[float]:
        if path.suffix.lower() not in raw.PORTAPACK_ENDINGS:
            return None
        notes = next(filter(self.has, map(path.with_suffix, (".TXT", ".txt"))), None)
        return raw.portapack_rate(self._text(notes)) if notes else None

    def _by_content(self, source: Source, path: Path) -> list[Recording]:
        start = source.read(0, START_BYTES)
        if unpacking.is_compressed(start):
            inner = Path(os.path.splitext(path)[0])
            content = self.unpacker.decompressed(source, start)
            if inner.suffix == DATA:
                return [self._described(inner, content)]
            return self._deeper()._by_content(content, inner)
        if unpacking.is_archive(start) or path.suffix == ".sigmf":
            return self._archive(source, start)
        return [self._single(source, path, start)]

    def _single(self, source: Source, path: Path, start: bytes) -> Recording:
        if wav.is_wav(start):
            return wav.read(source)
        if file_meta.is_header(start):
            headers = self.unpacker.stored(source)
            is_detached = path.suffix == ".hdr"
            data = self.unpacker.stored(self.open(path.with_suffix(""))) if is_detached else headers
            return file_meta.read(headers, data)
        is_named_sdriq = path.suffix.lower() == sdrangel.ENDING and not self.raw_datatype
        if is_named_sdriq or sdrangel.is_header(start):
            return sdrangel.read(source)
        return self._with_detached_headers(source, path) or raw.read(
            source,
            raw.datatype_for(path, self.raw_datatype),
            self.raw_channels,
            self._portapack_rate(path),
        )
