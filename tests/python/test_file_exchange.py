"""The file protocol of antijam link, on a pipe of packets that stands in for the radios."""
import hashlib
import io
import os
import random

import pytest
from gnuradio.antijam.files import replacing
from gnuradio.antijam.radio.file_exchange import Kind, Packet, Receiver, Sender

from support import ROOT

CONTENT = random.Random(0).randbytes(200_000)


@pytest.fixture
def said(here):
    (here / "original").write_bytes(CONTENT)
    (here / "copy").write_bytes(b"older")
    return []


def file_sender(said):
    return Sender(os.open("original", os.O_RDONLY), said.append)


def file_receiver(said, max_bytes=10**9):
    return Receiver(lambda: replacing("copy"), False, max_bytes, said.append)


def exchange(sender, receiver, steps=100, spoil=lambda packets: packets):
    for _ in range(steps):
        for packet in spoil(sender.next_packets() or sender.reminder()):
            for answer in receiver.take(packet):
                for last_word in sender.take(answer):
                    receiver.take(last_word)


@pytest.mark.parametrize("size", [0, 1, 2048, 65536, 200_000])
def test_a_file_of_any_size_is_verified_at_both_ends(here, said, size):
    (here / "original").write_bytes(CONTENT[:size])
    ends = file_sender(said), file_receiver(said)
    exchange(*ends)
    whole = {"verified": True, "bytes": size, "sha256": hashlib.sha256(CONTENT[:size]).hexdigest()}
    assert [end.results() for end in ends] == [whole, whole]
    assert (here / "copy").read_bytes() == CONTENT[:size] and said == []


@pytest.mark.parametrize("steps", [1, 4])
@pytest.mark.parametrize("restarted", ["sender", "receiver"])
def test_a_file_crosses_after_a_restart_which_is_reported(here, said, restarted, steps):
    sender, receiver = file_sender(said), file_receiver(said)
    exchange(sender, receiver, steps)
    assert (here / "copy").read_bytes() == b"older"
    if restarted == "sender":
        sender = file_sender(said)
    else:
        receiver.abandon()
        receiver = file_receiver(said)
    exchange(sender, receiver)
    assert sender.is_verified and receiver.is_verified and "restart" in "".join(said)
    assert (here / "copy").read_bytes() == CONTENT
    assert sorted(os.listdir()) == ["copy", "original"]


def test_packets_that_were_lost_are_noticed_wherever_they_were(here, said):
    for lost in (0, 1, 40, 97, 98):
        sender, receiver, numbers = file_sender(said), file_receiver(said), iter(range(10**6))
        exchange(sender, receiver, spoil=lambda some: [x for x in some if next(numbers) != lost])
        assert sender.is_verified and (here / "copy").read_bytes() == CONTENT
        (here / "copy").unlink()


def test_a_pipe_is_not_sent_twice_and_both_ends_say_so(said):
    reading, writing = os.pipe()
    sender = Sender(reading, said.append)
    os.write(writing, b"the first part")
    exchange(sender, Receiver(io.BytesIO, True, 100, said.append))
    os.write(writing, b"the second")
    receiver = file_receiver(said)
    exchange(sender, receiver)
    assert "pipe cannot be sent again" in sender.fault and "gave up" in receiver.fault


def test_a_pipe_is_not_written_twice(said):
    receiver = Receiver(io.BytesIO, True, 10**9, said.append)
    exchange(file_sender(said), receiver, 1)
    sender = file_sender(said)
    exchange(sender, receiver)
    assert "restart cost data" in receiver.fault and "restart cost data" in sender.fault


def damaged(packets):
    return [x._replace(body=bytes(len(x.body))) if x.offset == 2048 else x for x in packets]


@pytest.mark.parametrize(
    "max_bytes, spoil, cause", [(10**9, damaged, "SHA-256 is wrong"), (5000, list, "--max-size")]
)
def test_a_bad_file_fails_at_both_ends_and_costs_no_older_one(here, said, max_bytes, spoil, cause):
    sender, receiver = file_sender(said), file_receiver(said, max_bytes)
    exchange(sender, receiver, spoil=spoil)
    assert cause in sender.fault and cause in receiver.fault and not sender.is_verified
    assert (here / "copy").read_bytes() == b"older" and len(os.listdir()) == 2


def test_a_full_disk_fails_at_both_ends(said):
    sender = file_sender(said)
    exchange(sender, Receiver(lambda: replacing("/dev/full"), True, 10**9, said.append))
    assert "No space left" in sender.fault


def test_the_stored_packets_are_read_and_written_alike(here, said):
    stored = (ROOT / "tests/formats/link-file-1.txt").read_text().split()
    digest = hashlib.sha256(b"hello").digest()
    packets = [Packet(Kind.DATA, 7, 0, b"hello"), Packet(Kind.END, 7, 5, digest)]
    receiver = file_receiver(said)
    answers = [
        answer for line in stored[:2] for answer in receiver.take(Packet.parse(bytes.fromhex(line)))
    ]
    assert [bytes(each).hex() for each in packets + answers] == stored
    assert (here / "copy").read_bytes() == b"hello"
    assert [
        Packet.parse(each) for each in (b"", b"AJF\x02" + bytes(20), b"AJF\x01" + b"\xff" * 20)
    ] == [None] * 3
