"""Recordings as other programs and people save them."""
import bz2
import gzip
import io
import json
import lzma
import random
import signal
import struct
import subprocess
import tarfile
import wave
import zipfile

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr
from gnuradio.antijam.radio.file_blocks import Player
from gnuradio.antijam.radio.recordings import open_recording
from scipy.io import wavfile

from support import ROOT, command, finish, points, run_block
from virtual_radios import make_file, needs, on_air

PARTS = np.random.default_rng(0).uniform(-0.9, 0.9, (3000, 2))
SAMPLES = PARTS @ [1, 1j]
# The complex types that the specification's grammar allows.
SIGMF_TYPES = ["ci8", "cu8"] + [
    f"c{kind}_{order}"
    for kind in ("f32", "f64", "i32", "i16", "u32", "u16")
    for order in ("le", "be")
]

pytestmark = pytest.mark.usefixtures("here")


def assert_plays(name, tolerance=1e-7, **settings):
    recording = open_recording(name, **settings)
    assert run_block(Player(recording))[0] == pytest.approx(SAMPLES, abs=tolerance)
    return recording


def stored_as(datatype):
    bits = int(datatype[2:].split("_")[0])
    kind = f"{'>' if datatype.endswith('be') else '<'}{datatype[1]}{bits // 8}"
    if datatype[1] == "f":
        return PARTS.astype(kind).tobytes(), 1e-7
    half = 2 ** (bits - 1)
    return (
        np.floor(PARTS * half + half * (datatype[1] == "u")).astype(kind).tobytes(),
        2 / half + 1e-7,
    )


def sigmf_files(datatype="cf32_le", **fields):
    metadata = {"global": {"core:datatype": datatype, "core:sample_rate": 2e6}, **fields}
    return {"a.sigmf-meta": json.dumps(metadata).encode(), "a.sigmf-data": stored_as(datatype)[0]}


def save(files):
    for name, content in files.items():
        with open(name, "wb") as stream:
            stream.write(content)


def tar_of(files):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, part in files.items():
            member = tarfile.TarInfo(f"a/{name}")
            member.size = len(part)
            archive.addfile(member, io.BytesIO(part))
    return content.getvalue()


@pytest.mark.parametrize("datatype", SIGMF_TYPES)
def test_every_complex_sigmf_type_reads(datatype):
    save(sigmf_files(datatype))
    assert_plays("a", stored_as(datatype)[1])


@pytest.mark.parametrize("ending, module", [("gz", gzip), ("xz", lzma), ("bz2", bz2)])
def test_compressed_files_read(ending, module):
    files = sigmf_files()
    save(
        {f"b.sigmf.{ending}": module.compress(tar_of(files)), "a.sigmf-meta": files["a.sigmf-meta"]}
    )
    save(
        {
            f"{name}.{ending}": module.compress(files["a.sigmf-data"])
            for name in ("a.sigmf-data", "c")
        }
    )
    rates = [
        assert_plays(f"{name}.{ending}").sample_rate for name in ("b.sigmf", "a.sigmf-data", "c")
    ]
    assert rates == [2e6, 2e6, None]


def test_a_zip_archive_reads():
    with zipfile.ZipFile("a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sigmf_files("ci16_be").items():
            archive.writestr(f"a/{name}", content)
    assert_plays("a.sigmf.zip", 1e-4)


def test_an_archive_that_is_cut_off_gives_its_start_and_a_warning():
    save({"a.sigmf.gz": gzip.compress(tar_of(sigmf_files()))[:12000]})
    recording = open_recording("a.sigmf.gz")
    (played,) = run_block(Player(recording))
    assert recording.warning and len(played) > 1000
    assert played == pytest.approx(SAMPLES[: len(played)], abs=1e-7)


def test_unpacking_stops_at_its_limit():
    save({"bomb.gz": gzip.compress(bytes(30 << 20), 1)})
    said = command("rx --in bomb.gz --max-unpacked 1e7", status=2).stderr
    assert "unpacks to more than 10000000 bytes; --max-unpacked" in said


@pytest.mark.parametrize(
    "kind, datatype", [("u1", "cu8"), ("i2", "ci16_le"), ("i4", "ci32_le"), ("f4", "cf32_le")]
)
def test_wav_files_read(kind, datatype):
    content, tolerance = stored_as(datatype)
    wavfile.write("a.wav", 2_400_000, np.frombuffer(content, kind).reshape(-1, 2))
    assert assert_plays("a.wav", tolerance).sample_rate == 2.4e6


def test_24_bit_rf64_and_unfinished_wav_files_read():
    packed = np.frombuffer(stored_as("ci32_le")[0], "u1").reshape(-1, 4)[:, 1:].tobytes()
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((2, 3, 1000000, 0, "NONE", ""))
        sound.writeframes(packed)
    assert_plays("a.wav", 1e-6)
    head = open("a.wav", "rb").read(36)
    sizes = b"ds64" + struct.pack("<IQQQI", 28, 0, len(packed), 0, 0)
    save({"killed.wav": head + b"auxi\1\0\0\0.\0data\0\0\0\0" + packed})
    save(
        {
            "rf64.wav": (
                b"RF64"
                + head[4:12]
                + sizes
                + head[12:]
                + b"data\xff\xff\xff\xff"
                + packed
                + b"LIST" * 9
            )
        }
    )
    for name in ("killed.wav", "rf64.wav"):
        assert_plays(name, 1e-6)


@pytest.mark.parametrize("is_detached", [False, True])
def test_a_file_meta_sinks_recording_reads_with_its_gaps(is_detached):
    def stamp(offset, sample):
        time = pmt.make_tuple(pmt.from_uint64(10**9), pmt.from_double(sample / 2e6))
        return gr.python_to_tag({"offset": offset, "key": pmt.intern("rx_time"), "value": time})

    source = blocks.vector_source_c(SAMPLES.tolist(), tags=[stamp(0, 0), stamp(1700, 1700 + 555)])
    sink = blocks.file_meta_sink(8, "a.dat", 2e6, max_segment_size=700, detached_header=is_detached)
    graph = gr.top_block()
    graph.connect(source, sink)
    finish(graph)
    sink.close()
    for name in ["a.dat"] + ["a.dat.hdr"] * is_detached:
        recording = assert_plays(name)
        assert (recording.sample_rate, recording.gaps) == (2e6, ((1700, 555),))


def test_a_raw_files_ending_names_its_type_unless_one_is_given():
    save({"a.cu8": stored_as("cu8")[0], "b.cu8": stored_as("cf32_le")[0]})
    assert_plays("a.cu8", 0.01)
    assert_plays("b.cu8", raw_datatype="cf32_le")


@pytest.mark.parametrize(
    "content, words",
    [
        ((ROOT / "README.md").read_bytes(), "it is text"),
        ("0.1,0.2\r\n".encode("utf-16") * 1, "it is text"),
        ((ROOT / "docs/images/relay-link.png").read_bytes(), "a PNG picture"),
        (b"\x93NUMPY" + bytes(500), "a NumPy array"),
        (b"\x28\xb5\x2f\xfd" + bytes(500), "Zstandard"),
        (
            b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0" + bytes(10) + b"\x10\0data\0\0\0\0",
            "two channels",
        ),
        (random.Random(0).randbytes(50000), "no cf32_le samples"),
        ((PARTS * 300).astype("<i2").tobytes(), "--format names another type"),
        (gzip.compress(b"some text, packed\n" * 50), "it is text"),
        (b"\x1f\x8b\x08" + bytes(7) + b"\xff" * 50, "cannot be unpacked"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_plainly_no_samples_is_refused_by_name(content, words):
    save({"odd.bin": content})
    with pytest.raises(ValueError, match=f"cannot read odd.bin: .*{words}"):
        open_recording("odd.bin")


def test_a_replay_knows_the_gaps_that_a_recording_notes():
    captures = [
        {"core:sample_start": start, **({"core:global_index": index} if index else {})}
        for start, index in ((0, 5000), (1000, 6400), (1500, None), (2000, 10**9))
    ]
    save(sigmf_files(captures=captures))
    counters = json.loads(command("rx --in a --json", status=1).stdout)
    assert (counters["overflows"], counters["samples_lost"]) == (2, 10**9 - 7000)
    assert points("relay --in a --out answer")["samples_lost"] == 10**9 - 7000


@pytest.mark.slow
@needs("type")
def test_a_replay_counts_what_the_live_run_did(tmp_path, start):
    make_file(tmp_path, 6000)
    place = on_air("rx", "overflow_every=150000,overflow_lose=9001")
    destination = start(f"rx --json --record heard {place}").await_status()
    start(f"tx --in original --repair 1 {on_air('tx')}").end()
    destination.await_status("file 100%")
    live, replayed = destination.end(signal.SIGINT), points("rx --in heard")
    assert live["frames_lost"] and live["file"]["verified"] and replayed == live


@pytest.mark.parametrize(
    "link",
    [
        "--link ffh --m 8 --bands 2 --frame-bytes 50 --format cu8",
        "--link sm --antennas 8x8 --k 1024",
        "--link vblast --modulation 16qam --format ci32",
    ],
)
def test_a_recording_names_its_link(tmp_path, link):
    content = make_file(tmp_path, 700)
    command(f"tx --in original --out air {link}")
    relayed = command("relay --in air --out answer", status=2 * ("ffh" in link))
    assert ("the ffh link has none" in relayed.stderr) == ("ffh" in link)
    command(f"rx --in {'air' if 'ffh' in link else 'answer'} --out copy")
    assert (tmp_path / "copy").read_bytes() == content


def test_three_nodes_join_through_pipes(tmp_path):
    content = make_file(tmp_path, 700)
    line = (
        "antijam tx --in - --out - <original | antijam relay --in - --out - | antijam rx --in -"
        " --out -"
    )
    run = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, timeout=300)
    assert (run.returncode, run.stdout) == (0, content), run.stderr


def test_the_extensions_page_names_every_field_that_is_written(tmp_path):
    page = (ROOT / "docs/antijam.sigmf-ext.md").read_text()
    for link in ("ofdm", "ffh"):
        command(f"tx --in /dev/null --out air --link {link} --repair 0")
        whole = json.loads((tmp_path / "air.sigmf-meta").read_text())["global"]
        ours = [key.split(":")[1] for key in whole if key.startswith("antijam:")]
        assert [key for key in [*ours, *whole["antijam:link"]] if f"`{key}`" not in page] == []
        assert f"v{whole['core:extensions'][0]['version']}" in page


@pytest.mark.parametrize(
    "make", ["destination_node", "relay_node", "ffh_receiver", "ffh_demodulator"]
)
@pytest.mark.parametrize("rate, is_other", [(1e6, True), (20e6 + 100, False)])
def test_a_rate_that_differs_from_the_waveforms_is_logged(make, rate, is_other, capfd):
    arguments = {"ffh_receiver": [antijam.ffh_code()], "ffh_demodulator": []}
    block = getattr(antijam, make)(*arguments.get(make, [antijam.turbo_code()]))
    tag = gr.python_to_tag(
        {"offset": 0, "key": pmt.intern("rx_rate"), "value": pmt.from_double(rate)}
    )
    graph = gr.top_block()
    for port in range(block.input_signature().max_streams()):
        graph.connect(blocks.vector_source_c([0] * 100, tags=[tag]), (block, port))
    for port in range(block.output_signature().max_streams()):
        graph.connect(
            (block, port), blocks.null_sink(block.output_signature().sizeof_stream_item(port))
        )
    finish(graph)
    assert ("runs at a rate of 1000000 " in "".join(capfd.readouterr())) == is_other
