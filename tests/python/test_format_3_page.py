"""A second transmitter of burst format 3, written from docs/burst-format-3.md, against ours."""
import ctypes
import ctypes.util
import re
import sys
import zlib
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from gnuradio import antijam

from seeded_random import reseed
from support import ROOT, random_packets, slow
from test_mcs_blocks import heard, sent

PAGE = (ROOT / "docs/burst-format-3.md").read_text()
SODIUM = ctypes.CDLL(ctypes.util.find_library("sodium"))
LONG = ctypes.c_uint64
KEY = bytes(range(32))
SOURCE = 0xA7
CARRIERS = np.r_[-52:0, 1:53]


def table_row(name):
    return re.search(rf"^\| {name} \| (.*) \|$", PAGE, re.M)[1].split(" | ")


REPEATS, SIZES = ([*map(int, table_row(name))] for name in ("repeats R", "K"))
SCHEMES = {
    int(mcs): (int(depth), int(q), Fraction(rate), int(interval))
    for numbers, depth, q, rates, interval in re.findall(
        r"^\| ([\d, ]+) \| (\d) \| (\d) \| (\d+/.*) \| (\d+) \|$", PAGE, re.M
    )
    for mcs, rate in zip(numbers.split(", "), rates.split(", "))
}


def sodium(function, size, *arguments):
    output = ctypes.create_string_buffer(size)
    getattr(SODIUM, function)(output, *arguments)
    return output.raw


def derived(key, number):
    return sodium("crypto_kdf_derive_from_key", 32, LONG(32), LONG(number), b"antijam2", key)


def siphash(key, number):
    digest = sodium("crypto_shorthash", 8, number.to_bytes(8, "little"), LONG(8), key)
    return int.from_bytes(digest, "little")


class Stream:
    def __init__(self, key, context, size=2**14):
        self.bytes = sodium(
            "crypto_stream_chacha20", size, LONG(size), context.to_bytes(8, "little"), key
        )
        self.words = iter(np.frombuffer(self.bytes, "<u4"))

    def below(self, count):
        return int(next(self.words)) * count >> 32

    def permutation(self, length):
        order = list(range(length))
        for i in range(length):
            j = self.below(i + 1)
            order[i], order[j] = order[j], order[i]
        return order


def stream_bits(key, context, count):
    content = np.frombuffer(Stream(key, context, 4 * ceil(count / 32)).bytes, np.uint8)
    return np.unpackbits(content, bitorder="little")[:count]


def joined(*fields):
    """The number made of (value, width) pairs."""
    return int("".join(f"{value:0{width}b}" for value, width in fields), 2)


def bpsk(bits):
    return 2.0 * bits - 1


def qam(bits, q):
    axes = np.bitwise_xor.accumulate(bits.reshape(-1, 2, q // 2), -1)
    levels = axes @ 2 ** np.arange(q // 2)[::-1]
    return (2 * levels + 1 - 2 ** (q // 2)) @ [1, 1j] / np.sqrt(2 * (2**q - 1) / 3)


def header_rows(key, fields, number, rows):
    check = siphash(key, siphash(key, fields) ^ number) % 2**16
    bits = np.uint8([*f"{fields:045b}{number:032b}{check:016b}"])
    bits[:77] ^= stream_bits(key, check, 77)
    coded = np.transpose([
        sum(np.roll(bits, d) for d in range(7) if polynomial >> d & 1) % 2
        for polynomial in (0o117, 0o127, 0o155, 0o171)
    ]).ravel()
    scrambler = [*map(int, f"{0x4A80:015b}")]
    for _ in range(208 * rows):
        scrambler.append(scrambler[-15] ^ scrambler[-14])
    return bpsk(coded[37 * np.arange(208 * rows) % 372] ^ scrambler[15:]).reshape(rows, 208)


def payload(key, context, frames, q, rate):
    k = 8 * len(frames[0])
    code = antijam.turbo_code(k, "15/13", "qpp:" + table_row("interleaver `qpp:`")[SIZES.index(k)])
    length = ceil(k / (8 * q * rate))
    chunks = []
    for i, frame in enumerate(frames):
        codeword = code.encode(np.unpackbits(np.frombuffer(frame, np.uint8)))
        bits = code.rate_match(codeword, 8 * q * length, 0)
        chunks.append(qam(bits ^ stream_bits(key, context(4, 1 + i), len(bits)), q).reshape(-1, 8))
    stream, chunks = Stream(key, context(3), 8 * length), np.array(chunks)
    return np.ravel([
        np.roll(chunks[:, each], -stream.below(len(frames)), 0)
        for each in stream.permutation(length)
    ])


def layout(places, rows, interval, depth):
    """The burst's parts in order: ("P", 0), ("D", row) and ("F", front)."""
    runs = ceil(rows / interval)
    jitter = min(2, rows // (4 * runs))
    fronts = 2 if depth else min(4, max(2, rows // 96 + 1))
    parts = [(row, 2, "D", row) for row in range(rows)]
    for i in range(fronts):
        row = rows * (640 * i + places.below(256)) // (640 * (fronts - 1) + 256)
        parts.append((row, 1, "F", i))
    for c in range(runs + 1):
        shift = places.below(2 * jitter + 1) - jitter if 0 < c < runs else 0
        parts.append((c * rows // runs + shift, 0, "P", 0))
    return [part[2:] for part in sorted(parts)]


def cells(row):
    """By antenna, OFDM symbol and subcarrier."""
    if len(row) == 416:
        return row.reshape(2, 2, 104).swapaxes(0, 1)
    a, b = row.reshape(2, 104)
    return np.array([[a, -b.conj()], [b, a.conj()]])


def burst(key, mcs, frames, number, antennas, dense=0):
    depth, q, rate, interval = SCHEMES[mcs]
    front_key, header_key, burst_key = (derived(key or bytes(32), each) for each in (8, 9, 10))
    repeats, width = REPEATS[depth], 416 if mcs >= 28 else 208

    def context(use, index=0):
        return joined((index, 11), (use, 3), (0, 2), (SOURCE, 8), (255, 8), (number, 32))

    def chips(key, context):
        return bpsk(stream_bits(key, context, 256 * repeats)).reshape(repeats, 2, 128)[..., :104]

    plain = np.ones((repeats, 2, 104))
    preamble = np.tile(bpsk(stream_bits(front_key, 0, 104)), 2)
    pilot = bpsk(stream_bits(burst_key, context(1), 208))
    data = payload(burst_key, context, frames, q, rate)
    data = np.r_[data, pilot[np.arange(len(data), width * ceil(len(data) / width)) % 208]]
    data = data.reshape(-1, width)
    rows = []
    for part, i in layout(Stream(burst_key, context(0)), len(data), interval >> dense, depth):
        if part != "F":
            spread = chips(burst_key, context(2, len(rows))) if depth else plain
            rows.append((data[i] if part == "D" else pilot, spread))
            continue
        fields = joined(
            (3, 3), (0, 2), (SOURCE, 8), (255, 8), (mcs, 6), (SIZES.index(8 * len(frames[0])), 3),
            (len(frames), 7), (0, 3), (0, 2), (dense, 1), (i, 2),
        )
        front = "MHHHHMHHHHSSSSSSSSHHHHMHHHHM" if depth else "HHSSHH"
        header = iter(header_rows(header_key, fields, number, front.count("H")))
        for place, letter in enumerate(front):
            spread = chips(front_key, 256 * depth + place) if depth and letter != "S" else plain
            if letter == "M":
                spread = plain * spread[:, :1, :1]
            rows.append((next(header) if letter == "H" else preamble, spread))
    grid = np.concatenate([cells(row)[:, None] * spread for row, spread in rows], 1)
    spectrum = np.zeros((antennas, 2 * grid.shape[1], 128), complex)
    spectrum[..., CARRIERS] = grid[-antennas:].reshape(antennas, -1, 104)
    symbols = np.fft.ifft(spectrum, norm="forward") / np.sqrt(104 * antennas)
    return symbols[..., np.r_[-20:128]].reshape(antennas, -1)


def packed(packets, room):
    """The value and the data of each frame."""
    frames = [[8191, b""]]
    for packet in packets:
        length, prefix = len(packet) + 1, b""
        while length > 127:
            length, prefix = length >> 7, prefix + bytes([128 | length & 127])
        prefix += bytes([length])
        if len(frames[-1][1]) + len(prefix) > room:
            frames.append([8191, b""])
        value, data = frames.pop()
        value, data = min(value, len(data)), data + prefix + packet
        if len(data) > room:
            data += (zlib.crc32(packet) % 2**13).to_bytes(2, "big")
        for start in range(0, len(data), room):
            frames.append([8191 if start else value, data[start : start + room]])
    return [value.to_bytes(2, "big") + data.ljust(room, b"\0") for value, data in frames]


def frames_of(packets, k, key, first):
    """`first` is the first frame's 80-bit counter."""
    frames = []
    for count, body in enumerate(packed(packets, k // 8 - (25 if key else 6)), first):
        counter = count.to_bytes(10, "big")
        if key:
            frames.append(counter[:7] + sodium(
                "crypto_aead_chacha20poly1305_ietf_encrypt", len(body) + 16, None, body,
                LONG(len(body)), None, LONG(0), None, counter + bytes([SOURCE, 0]),
                derived(key, 11),
            ))
        else:
            check = zlib.crc32(bytes([SOURCE]) + counter[8:] + body)
            frames.append(body + check.to_bytes(4, "big"))
    return frames


def bursts(packets, mcs, k, blocks, key, first, antennas, dense=0):
    frames = frames_of(packets, k, key, first)
    for i in range(0, len(frames), blocks):
        number = (first + i) % (2**32 if key else 2**16)
        yield burst(key, mcs, frames[i : i + blocks], number, antennas, dense)


def session_and_salt():
    """What the next source will draw from the tests' generator."""
    reseed("session")
    drawn = sodium("randombytes_buf", 8, LONG(8))
    reseed("session")
    return int.from_bytes(drawn, sys.byteorder) & ~128


@pytest.mark.parametrize(
    "mcs, antennas, is_keyed",
    [(7, 2, True), (11, 1, False), (13, 1, False), (26, 1, True), (28, 2, False), (31, 2, True)]
    + [slow(mcs, 2, mcs % 2 == 0) for mcs in range(32)],
)
def test_the_page_gives_our_transmitters_samples(mcs, antennas, is_keyed):
    key = KEY if is_keyed else None
    link = antijam.mcs_link(mcs, antennas, guard=32, key=key)
    shape = antijam.describe_link(link)
    k, blocks = shape["k"], shape["burst_frames"]
    room = k // 8 - (25 if key else 6)
    # The first leaves one byte, which is too little for the next length.
    lengths = [room - 3, 200, 0, 126, 127, 2 * room, *[room // 3] * 6 * blocks]
    packets = [random_packets(1, length, seed)[0] for seed, length in enumerate(lengths)]
    first = 65535 + (session_and_salt() << 16 if key else 0)
    ours = sent(link, packets, source_id=SOURCE, first_sequence=65535, amplitude=1.0)
    theirs = bursts(packets, mcs, k, blocks, key, first, antennas)
    theirs = np.hstack([next(theirs), np.zeros((antennas, 32)), next(theirs)])
    assert np.abs(ours[:, : theirs.shape[1]] - theirs).max() < 1e-4


def test_our_receiver_reads_every_size_of_block_with_dense_pilots():
    packets = random_packets(len(SIZES), 40)
    samples = [
        next(bursts([packet], 16 + size, SIZES[size], 9, None, size << 8, 2, dense=1))
        for size, packet in enumerate(packets)
    ]
    assert heard(np.pad(np.hstack(samples), ((0, 0), (999, 999))))[0] == packets
