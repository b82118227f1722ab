"""What keys.md promises about starts, replays, and a key's file and memory."""
import json
import os
import subprocess
import sys
import textwrap
import threading
import warnings

import numpy as np
import pytest
from gnuradio import antijam, blocks, gr

from support import command, finish, payload_of, propagate, random_packets, run_block, transmit

KEY = bytes(range(32))


def link_with(key):
    return antijam.turbo_code(relays=0), antijam.ofdm_waveform(key=key)


@pytest.mark.parametrize("hops", [False, True])
def test_only_a_keyed_source_without_a_number_starts_at_random(hops):
    def starts(key, **given):
        hopping = antijam.ffh_code(frame_bytes=16), antijam.ffh_waveform(key=key)
        make = antijam.ffh_transmitter if hops else antijam.source_node
        link = hopping if hops else link_with(key)
        return {make(*link, **given).counters()["next_sequence"] for _ in range(6)}

    assert len(starts(KEY)) > 4
    assert starts(KEY, first_sequence=0) == starts(None) == {0}
    with pytest.raises(ValueError, match="first_sequence must be from 0 to 65535"):
        starts(KEY, first_sequence=-1)


def test_keyed_files_start_at_random_too(tmp_path):
    antijam.make_key(tmp_path / "key")
    (tmp_path / "file").write_bytes(b"x")
    code, waveform = link_with(tmp_path / "key")
    starts = set()
    for _ in range(3):
        graph, source = gr.top_block(), antijam.source_node(code, waveform, input="stream")
        graph.connect(antijam.file_sender(code, tmp_path / "file", waveform=waveform), source)
        for port in range(2):
            graph.connect((source, port), blocks.null_sink(8))
        finish(graph)
        sent = command("tx --in file --out sent --key key --json", cwd=tmp_path).stdout
        starts |= {source.counters()["next_sequence"], json.loads(sent)["next_sequence"]}
    assert len(starts) == 6


def test_a_replay_counts_once_and_its_bursts_are_read_once():
    link, packets = link_with(KEY), random_packets(60, 30)
    heard = propagate(transmit(packets, *link), noise_power=1e-4)
    receiver, messages = antijam.destination_node(*link), {"pdus": []}
    run_block(receiver, *np.tile(heard, 3), messages=messages)
    counters = receiver.counters()
    assert [payload_of(each) for each in messages["pdus"]] == packets
    assert (counters["duplicates"], counters["source_bursts"]) == (120, 180)


def test_antennas_of_unequal_length_are_named(capfd):
    heard = propagate(transmit(random_packets(4, 30), *link_with(None)))
    run_block(antijam.destination_node(*link_with(None)), np.tile(heard[0], 3), heard[1])
    assert "input 0 had at least" in "".join(capfd.readouterr())


def test_a_key_file_that_others_can_read_gives_one_warning(tmp_path):
    key = tmp_path / "key"
    antijam.make_key(key)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        antijam.ofdm_waveform(key=key)
    key.chmod(0o640)
    with pytest.warns(UserWarning, match="can be read by other users"):
        antijam.ffh_waveform(key=key)
    said = command("tx --in key --out sent --key key", cwd=tmp_path).stderr
    assert said.count("antijam tx: warning: key file 'key' can be read by other users") == 1


def test_a_new_key_can_go_into_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    writer = threading.Thread(target=antijam.make_key, args=[tmp_path / "pipe"])
    reader = subprocess.Popen(["cat", tmp_path / "pipe"], stdout=subprocess.PIPE)
    writer.start()
    assert reader.communicate(timeout=60)[0].startswith(b"antijam-key-1:")
    writer.join()


def test_no_copy_of_a_key_stays_on_the_heap(tmp_path):
    """This process searches another's memory, which therefore holds no pattern to search for."""
    antijam.make_key(tmp_path / "key")
    digits = (tmp_path / "key").read_bytes().split(b":")[1]
    script = """
        import sys
        from gnuradio import antijam
        def dump(name):
            with open("/proc/self/mem", "rb", 0) as memory, open(name, "wb") as copy:
                for line in list(open("/proc/self/maps")):
                    if "[heap]" in line:
                        start, end = (int(each, 16) for each in line.split()[0].split("-"))
                        memory.seek(start)
                        copy.write(memory.read(end - start))
        ofdm = antijam.turbo_code(), antijam.ofdm_waveform(key="key")
        ffh = antijam.ffh_code(frame_bytes=16), antijam.ffh_waveform(key="key")
        blocks = [make(*ofdm) for make in
                  (antijam.source_node, antijam.relay_node, antijam.destination_node)]
        blocks += [antijam.ffh_transmitter(*ffh), antijam.ffh_receiver(*ffh)]
        blocks += [antijam.ffh_modulator(ffh[1], 64), antijam.ffh_demodulator(ffh[1], 64)]
        if sys.argv[1] == "freed":
            del ofdm, ffh, blocks
        dump(sys.argv[1])
    """
    for state in ("alive", "freed"):
        words = [sys.executable, "-c", textwrap.dedent(script), state]
        subprocess.run(words, cwd=tmp_path, check=True)
    end_of_key = bytes.fromhex(digits.decode())[16:]
    assert end_of_key in (tmp_path / "alive").read_bytes()
    freed = (tmp_path / "freed").read_bytes()
    assert end_of_key not in freed and digits[32:] not in freed
