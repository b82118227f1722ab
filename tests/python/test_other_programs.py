"""Recordings as other programs write them, from a file and through a pipe."""
import bz2
import contextlib
import gzip
import io
import json
import os
import struct
import tarfile
import threading
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks
from gnuradio.antijam.radio.recordings import open_recording, open_recordings

PARTS = np.random.default_rng(1).uniform(-0.9, 0.9, (3000, 2))
SAMPLES = PARTS @ [1, 1j]


def integers(kind, bits, parts=PARTS):
    half = 2 ** (bits - 1)
    return np.floor(parts * half + half * ("u" in kind)).astype(kind).tobytes()


SHORTS, FLOATS = integers("<i2", 16), PARTS.astype("<f4").tobytes()

pytestmark = pytest.mark.usefixtures("here")


def save(name, content):
    Path(name).write_bytes(content)
    return name


def fill_fifo(name, content):
    def write():
        with contextlib.suppress(BrokenPipeError):
            save(name, content)

    os.mkfifo(name)
    threading.Thread(target=write, daemon=True).start()
    return name


@pytest.fixture(params=[save, fill_fifo], ids=["file", "pipe"])
def put(request):
    return request.param


def assert_plays(name, tolerance=1e-4, flaws=(), samples=SAMPLES):
    recording = open_recording(name)
    assert np.abs(np.concatenate(list(recording.chunks()))[:, 0] - samples).max() < tolerance
    assert sorted(recording.flaws) == list(flaws)
    return recording


def chunk(name, body, size=None):
    stated = len(body) if size is None else size
    return name + struct.pack("<I", stated) + body + bytes(len(body) % 2)


def wav(*chunks, rate=2_000_000, bits=16, start=b"RIFF"):
    form = struct.pack("<HHIIHH", 1, 2, rate, rate * bits // 4, bits // 4, bits)
    return chunk(start, b"WAVE" + chunk(b"fmt ", form) + b"".join(chunks))


def sdriq(bits, samples):
    header = struct.pack("<IQQII", 2_000_000, 433_000_000, 1_700_000_000_000, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + samples


def metadata(captures=(), **fields):
    whole = {"datatype": "ci16_le", "sample_rate": 2e6, **fields}
    whole = {f"core:{name}": value for name, value in whole.items()}
    captures = [{f"core:{name}": value for name, value in each.items()} for each in captures]
    return json.dumps({"global": whole, "captures": captures}).encode()


def tar_of(files):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w", format=tarfile.PAX_FORMAT) as archive:
        for name, part in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(part)
            archive.addfile(member, io.BytesIO(part))
    return content.getvalue()


def zip_of(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in files.items():
            archive.writestr(name, part)
    return content.getvalue()


def file_meta(samples):
    header = pmt.to_pmt({"version": 0, "rx_rate": 2e6, "size": 8, "cplx": True})
    for key, value in (
        ("rx_time", pmt.make_tuple(pmt.from_uint64(0), pmt.from_double(0))),
        ("type", pmt.from_long(int(blocks.GR_FILE_FLOAT))),
        ("strt", pmt.from_uint64(149)),
        ("bytes", pmt.from_uint64(len(samples))),
    ):
        header = pmt.dict_add(header, pmt.intern(key), value)
    return pmt.serialize_str(header) + samples


@pytest.mark.parametrize(
    "ending, content",
    [
        ("complex", FLOATS),
        ("complex16s", integers("i1", 8)),
        ("complex16u", integers("u1", 8)),
        ("complex32s", SHORTS),
        ("complex32u", integers("<u2", 16)),
        ("cu16", integers("<u2", 16)),
        ("coco", bz2.compress(tar_of({"tmp/tmpfile": FLOATS}))),
        ("C8", integers("i1", 8)),
        ("C16", SHORTS),
        ("C16.gz", gzip.compress(SHORTS)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_ending_names_the_type(put, ending, content):
    assert_plays(put(f"a.{ending}", content), 0.012 if len(content) == 6000 else 1e-4)


PAIR = {"a/a.sigmf-data": SHORTS, "a/a.sigmf-meta": metadata(dataset="was.bin")}
THIRDS = [chunk(b"data", SHORTS[first : first + 4000]) for first in (0, 4000, 8000)]
DESCRIBED = {
    "wav": wav(chunk(b"auxi", bytes(163)), chunk(b"data", SHORTS), chunk(b"id3 ", b"odd")),
    "wav of many notes": wav(*[chunk(b"note", b"x")] * 3000, chunk(b"data", SHORTS)),
    "wav of many data chunks": wav(
        *(chunk(b"data", SHORTS[first : first + 6]) for first in range(0, 12000, 6))
    ),
    "wav with a wave list": wav(chunk(b"LIST", b"wavl" + b"".join(THIRDS))),
    "wav files end to end": b"".join(map(wav, THIRDS)),
    **{
        f"wav of size {size:#x}": wav(chunk(b"data", SHORTS, size))
        for size in (0, 0x7FFFF000, 0xFFFFFFFF)
    },
    "rf64 that was never closed": wav(
        chunk(b"ds64", bytes(28)), chunk(b"data", SHORTS, 0xFFFFFFFF), start=b"RF64"
    ),
    "sdriq 16": sdriq(16, SHORTS),
    "sdriq 24": sdriq(24, integers("<i4", 24)),
    "file meta": file_meta(FLOATS),
    "sigmf": tar_of(PAIR),
    "sigmf.gz": gzip.compress(tar_of(PAIR)),
    "sigmf.zip": zip_of(PAIR),
    "sigmf with a dataset": tar_of({"a.sigmf-meta": metadata(dataset="b.bin"), "b.bin": SHORTS}),
    "zip of a portapack": zip_of({"A.C16": SHORTS, "A.TXT": b"sample_rate=2000000\r\n"}),
}


@pytest.mark.parametrize("kind", DESCRIBED)
def test_a_format_is_told_by_its_content(put, kind):
    assert assert_plays(put("nameless", DESCRIBED[kind])).sample_rate == 2e6


@pytest.mark.parametrize("bits, wraps", [(16, 1), (24, 2)])
def test_a_wav_file_whose_size_has_wrapped_is_read_to_its_end(bits, wraps):
    count = (wraps << 32) // (bits // 4) + 1000
    size = count * bits // 4
    with open("long.wav", "wb") as stream:
        stream.write(wav(chunk(b"data", b"", size % 2**32), bits=bits))
        stream.seek(size, os.SEEK_CUR)
        stream.write(chunk(b"LIST", b"INFO"))
    recording = open_recording("long.wav")
    assert sum(extent.size for extent in recording.extents) == size
    assert list(recording.flaws) == ["wrong-size"]


def test_samples_beyond_a_wav_headers_size_are_read_and_named(put):
    packed = np.frombuffer(integers("<i4", 32), "u1").reshape(-1, 4)[:, 1:].tobytes()
    assert_plays(put("a.wav", wav(chunk(b"data", packed, 1000), bits=24)), 1e-6, ["wrong-size"])


@pytest.mark.parametrize(
    "name, content, flaw",
    [
        ("a.wav", wav(chunk(b"data", SHORTS, 20000)), "truncated"),
        ("a.cs16", SHORTS + b"\1", "truncated"),
        ("a.sdriq", sdriq(16, SHORTS + b"\1\2"), "truncated"),
        ("a.cs16.gz", gzip.compress(SHORTS)[:-4], "truncated"),
        ("a.wav", DESCRIBED["wav"] + wav(chunk(b"data", SHORTS), rate=48000), "unread"),
        ("a.wav", DESCRIBED["wav"] + bytes(10000), "unread"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_cut_off_or_left_unread_is_named(put, name, content, flaw):
    assert_plays(put(name, content), flaws=[flaw])


def test_a_file_that_shrinks_while_it_is_played_is_named():
    recording = open_recording(save("a.cf32", FLOATS))
    os.truncate("a.cf32", 800)
    assert sum(map(len, recording.chunks())) == 100 and "shorter" in recording.warning


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_portapacks_text_file_gives_the_rate(encoding):
    save("BBD_0001.TXT", "sample_rate=500000\r\ncenter_frequency=433920000\r\n".encode(encoding))
    assert assert_plays(save("BBD_0001.C16", SHORTS)).sample_rate == 5e5


WITH_HEADERS = b"head" + SHORTS[:4000] + b"odd" + SHORTS[4000:]
LAYOUTS = {
    "points": (metadata([{"sample_start": 0.0}], num_channels=1.0, offset=0.0), SHORTS),
    "no byte order": (metadata(datatype="ci16"), SHORTS),
    "null": (metadata(num_channels=None), SHORTS),
    "from notepad": (metadata().decode().encode("utf-16"), SHORTS),
    **{
        f"headers from {offset}": (
            metadata(
                [
                    {"sample_start": offset, "header_bytes": 4.0},
                    {"sample_start": offset + 1e3, "header_bytes": 3},
                ],
                offset=offset,
            ),
            WITH_HEADERS,
        )
        for offset in (0, 500)
    },
    "late first capture": (
        metadata([{"sample_start": 1000, "header_bytes": 3}]),
        WITH_HEADERS[4:],
    ),
    "converted wav": (
        metadata(
            [{"header_bytes": 44}],
            datatype="ri16_le",
            num_channels=2,
            trailing_bytes=12,
            recorder="Official SigMF WAV converter",
        ),
        wav(chunk(b"data", SHORTS), chunk(b"LIST", b"INFO")),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sigmf_reads_as_its_tools_write_it(put, layout):
    put("a.sigmf-meta", LAYOUTS[layout][0])
    put("a.sigmf-data", LAYOUTS[layout][1])
    assert assert_plays("a").sample_rate == 2e6


def test_a_capture_beyond_the_samples_shows_that_they_are_cut_off():
    save("a.sigmf-meta", metadata([{"sample_start": 0}, {"sample_start": 5000}]))
    assert_plays(save("a.sigmf-data", SHORTS), flaws=["truncated"])


@pytest.mark.parametrize("pack", [None, tar_of, zip_of])
@pytest.mark.parametrize("entry", [lambda name: {"name": name}, lambda name: [name, "hash"]])
def test_a_collection_gives_its_recordings_in_order(pack, entry):
    streams = {"collection": {"core:streams": [entry("z.1"), entry("/elsewhere/b")]}}
    files = {"all.sigmf-collection": json.dumps(streams).encode()}
    for name, parts in (("b", -PARTS), ("z.1", PARTS)):
        folder = f"{name}/" if pack else ""
        files[f"{folder}{name}.sigmf-meta"] = metadata()
        files[f"{folder}{name}.sigmf-data"] = integers("<i2", 16, parts)
    for name, content in ({"all.sigmf": pack(files)} if pack else files).items():
        save(name, content)
    first, second = open_recordings("all")
    assert np.abs(next(first.chunks())[:, 0] - SAMPLES).max() < 1e-4 and "z.1" in str(first.name)
    assert np.abs(next(second.chunks())[:, 0] + SAMPLES).max() < 1e-4


def test_sdrangels_captures_have_rates_of_their_own():
    described = json.loads(metadata([{"sample_start": 0}, {"sample_start": 1000}]))
    for capture, rate in zip(described["captures"], (1_000_000, 500_000)):
        capture["sdrangel:sample_rate"] = rate
    save("a.sigmf-meta", json.dumps(described).encode())
    recording = assert_plays(save("a.sigmf-data", SHORTS), flaws=["other-rate"])
    assert recording.sample_rate == 1e6 and "500000 at sample 1000" in recording.flaws["other-rate"]


def test_floats_that_begin_with_nans_are_not_taken_for_integers(put):
    faults = np.tile(np.array([np.nan, -np.nan, np.inf, -np.inf], "<f4"), 4000).tobytes()
    played = np.concatenate(list(open_recording(put("a", faults + FLOATS)).chunks()))
    assert np.abs(played[8000:, 0] - SAMPLES).max() < 1e-6


def test_the_longest_name_reads():
    assert_plays(save("\N{EURO SIGN}" * 83 + "a.cf32", FLOATS))


REFUSED = [
    ({"a.sdriq": b"\1" + sdriq(16, SHORTS)[1:]}, "fails its CRC"),
    ({"a.sdriq": sdriq(12, SHORTS)}, "16 or 24 bits, not 12"),
    ({"a.C16": SHORTS, "a.TXT": b"sample_rate=fast"}, "sample_rate in its .TXT"),
    ({"a.wav": wav()}, "ends before any data chunk"),
    ({"a.wav": wav(chunk(b"data", SHORTS), bits=12)}, "not 12 bits"),
    ({"a.avi": b"RIFF\0\0\0\0AVI " + SHORTS}, "but no WAV"),
    ({"a.zip": zip_of(PAIR)[:5000]}, "ZIP archive that is cut off"),
    ({"a.zip": zip_of({"b.cf32": FLOATS, "c.cf32": FLOATS})}, r"has 2 \(b.cf32, c.cf32\)"),
    ({"a.sigmf": tar_of(PAIR)[:5000]}, "lacks a.sigmf-meta, or is cut off"),
    ({"a.json": metadata()}, "it is SigMF metadata"),
    ({"a.sigmf-meta": metadata()}, "its samples, a.sigmf-data, are missing"),
    ({"a.sigmf-meta": metadata(metadata_only=True)}, "core:metadata_only"),
    ({"a.sigmf-meta": metadata(num_channels=1.5)}, "must be a whole number"),
    ({"a.sigmf-meta": metadata(datatype="rf32_le")}, "real samples have no I and Q"),
    ({"a.sigmf-collection": b'{"collection": {"core:streams": [["b", ""]]}}'}, "b is missing"),
]


@pytest.mark.parametrize("files, words", REFUSED, ids=[words for _, words in REFUSED])
def test_what_is_refused_is_refused_for_its_cause(put, files, words):
    names = [put(name, content) for name, content in files.items()]
    with pytest.raises(ValueError, match=f"cannot read {names[0]}: .*{words}"):
        open_recording(names[0])


def test_a_pipe_that_must_be_copied_stops_at_the_limit():
    with pytest.raises(ValueError, match="holds more than 1000 bytes; --max-unpacked"):
        open_recording(fill_fifo("a", zip_of(PAIR)), most_unpacked=1000)
