"""The readers of results and recordings. Any exception but ValueError is a finding."""
import contextlib
import json
from pathlib import Path

from gnuradio.antijam.lab.results_file import read_results
from gnuradio.antijam.radio.recordings import open_recording, sample_bytes

Path("air.sigmf-data").write_bytes(bytes(1001))


def read_recording(path):
    recording = open_recording(path, most_unpacked=1 << 20)
    step = recording.channels * sample_bytes(recording.datatype)
    size = recording.data.stat().st_size
    assert all(count == 0 or 0 <= first <= size - count * step for first, count in recording.spans)


def read_and_print_results(path):
    json.dumps([result.as_dict() for result in read_results(path)])


def read(content):
    for name, reader in (
        ("results.csv", read_and_print_results),
        ("air.sigmf-meta", read_recording),
        ("packed.sigmf", read_recording),
        ("samples.bin", read_recording),
    ):
        Path(name).write_bytes(content)
        with contextlib.suppress(ValueError):
            reader(Path(name))
