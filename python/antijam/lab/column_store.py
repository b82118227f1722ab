"""A table that grows on disk, and ends as an .npz file with an array for each column."""
from __future__ import annotations

import pickle
import tempfile
import zipfile
from pathlib import Path
from typing import Any, BinaryIO, Iterable, Iterator, Mapping

import numpy as np


class _Column:
    def __init__(self, folder: Path, first: Any) -> None:
        # This file has no name, so only our own values are ever unpickled.
        self.file = tempfile.TemporaryFile(dir=folder)
        self._rows, self._dtype, self._shape = 0, first.dtype, first.shape

    def append(self, value: Any) -> None:
        pickle.dump(value, self.file)
        self._rows += 1
        self._dtype = np.promote_types(self._dtype, value.dtype)
        self._shape = tuple(map(max, self._shape, value.shape))

    def __iter__(self) -> Iterator[Any]:
        self.file.seek(0)
        return (pickle.load(self.file) for _ in range(self._rows))

    def write(self, stream: Any) -> None:
        shape = (self._rows, *self._shape)
        header = {"descr": self._dtype.str, "fortran_order": False, "shape": shape}
        npy: Any = np.lib.format
        npy.write_array_header_1_0(stream, header)
        for value in self:
            padded = np.zeros(self._shape, self._dtype)
            padded[tuple(map(slice, value.shape))] = value
            stream.write(padded.tobytes())


class ColumnStore:
    """Append all rows first, and then read or write them. A cell may be an array. Smaller ones than
    their column's largest are padded with zeros."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._columns: dict[str, _Column] = {}

    def close(self) -> None:
        for column in self._columns.values():
            column.file.close()

    def append(self, row: Mapping[str, Any]) -> None:
        for name, cell in row.items():
            value = np.asarray(cell)
            if name not in self._columns:
                self._columns[name] = _Column(self._folder, value)
            self._columns[name].append(value)

    def rows(self, names: Iterable[str]) -> Iterator[dict[str, Any]]:
        """For columns of single values."""
        columns = {name: self._columns[name] for name in names}
        for cells in zip(*columns.values()):
            yield {name: cell.item() for name, cell in zip(columns, cells)}

    def write(self, stream: BinaryIO, **whole: Any) -> None:
        """`whole` are further values, which belong to no row."""
        # A ZipInfo has a fixed date, so the same table gives the same bytes.
        with zipfile.ZipFile(stream, "w") as archive:
            for name, value in whole.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, value)
            for name, column in self._columns.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    column.write(member)
