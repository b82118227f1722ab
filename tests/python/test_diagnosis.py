"""A receiver that gets nothing says why, and invents no jammer."""
import dataclasses
import functools
import json
import math

import numpy as np
import pmt
import pytest
from gnuradio import antijam
from gnuradio.antijam.radio.link_settings import LinkSettings

from support import command, payload_of, propagate, random_packets, run_block, transmit

OFDM = LinkSettings(relay_delay=1)
FFH = LinkSettings(link="ffh", tx_antennas=1, frame_bytes=32, m=8, hops=1, bands=4)
CHANGES = {
    OFDM: {
        "link": "sm",
        "k": 1024,
        "code": "15/13",
        "interleaver": "random",
        "interleaver_seed": 2,
        "rate": "1/2",
        "relays": 0,
        "fft_size": 128,
        "prefix": 8,
        "carriers": 48,
        "tx_antennas": 1,
        "modulation": "qpsk",
        "pilot_interval": 8,
        "guard": 1000,
        "relay_delay": 30,
        "key": bytes(32),
    },
    FFH: {
        "m": 16,
        "hops": 2,
        "bands": 5,
        "hop_rate_hz": 1e4,
        "hop_seed": 2,
        "outer": "rsc",
        "stages": 2,
        "frame_bytes": 40,
        "codebook": "vlc-2",
        "key": bytes(32),
    },
}
PACKETS = random_packets(8, 20)


@functools.lru_cache
def sent(link):
    transmitter = link.transmitter()
    for packet in PACKETS:
        transmitter.send(packet)
    transmitter.finish()
    return np.array(run_block(transmitter))


def hear(link, samples):
    """The packets, and each symptom's suspects."""
    receiver, messages = link.receiver(len(samples)), {"pdus": []}
    run_block(receiver, *samples, messages=messages)
    found = {each["symptom"]: each["suspects"] for each in receiver.diagnosis()}
    return [payload_of(each) for each in messages["pdus"]], found


def through_air(link, **channel):
    rx_antennas = 1 if link.link == "ffh" else 2
    return propagate(
        sent(link), taps=1, rx_antennas=rx_antennas, noise_power=1e-3, sample_rate=1e6, **channel
    )


def test_no_setting_is_left_untried():
    # A receiver takes every mcs, as test_mcs_blocks.py shows.
    tried = {*CHANGES[OFDM], *CHANGES[FFH], "sample_rate", "keyed", "mcs"}
    assert tried == {field.name for field in dataclasses.fields(LinkSettings)}


@pytest.mark.parametrize("at_sender", [True, False])
@pytest.mark.parametrize(
    "link, name",
    [(link, name) for link in CHANGES for name in CHANGES[link]],
    ids=lambda value: getattr(value, "link", value),
)
def test_a_setting_changed_at_one_end_works_or_is_a_suspect(link, name, at_sender):
    changed = dataclasses.replace(link, **{name: CHANGES[link][name]})
    sender, receiver = (changed, link) if at_sender else (link, changed)
    packets, found = hear(receiver, through_air(sender))
    parameter = "seed" if name.endswith("_seed") else name
    assert packets == PACKETS or any(parameter in suspects for suspects in found.values()), found


@pytest.mark.parametrize("link", [OFDM, FFH], ids=["ofdm", "ffh"])
def test_another_sample_rate_is_a_suspect(link):
    packets, found = hear(link, np.repeat(through_air(link), 2, axis=1))
    assert not packets and any("sample_rate" in suspects for suspects in found.values())


def test_a_working_link_has_no_symptom_and_noise_is_no_signal():
    assert hear(OFDM, through_air(OFDM)) == (PACKETS, {})
    assert list(hear(OFDM, through_air(OFDM, gain_db=-100))[1]) == ["no-signal"]


@pytest.mark.parametrize(
    "link", [OFDM, FFH, dataclasses.replace(OFDM, key=bytes(32))], ids=["ofdm", "ffh", "keyed"]
)
def test_swapped_i_and_q_are_named(link):
    heard = np.pad(through_air(link, cfo_hz=2e3), ((0, 0), (30000, 0)))
    packets, found = hear(link, heard.imag + 1j * heard.real)
    assert not packets and found == {"mirrored-spectrum": ["swap_iq"]}


def test_an_offset_beyond_the_search_is_measured():
    receiver = OFDM.receiver(2, max_cfo_hz=5e3)
    run_block(receiver, *through_air(OFDM, cfo_hz=90e3))
    (symptom,) = receiver.diagnosis()
    assert symptom["symptom"] == "frequency-offset" and "max_cfo_hz" in symptom["suspects"]
    assert float(symptom["text"].split()[2]) == pytest.approx(90e3, abs=500)


def test_clipping_is_named():
    link = dataclasses.replace(OFDM, modulation="64qam")
    clipped = np.clip(30 * through_air(link).view(np.float32), -1, 1).view(np.complex64)
    packets, found = hear(link, clipped)
    assert not packets and "clipping" in found


def test_a_relay_with_the_other_default_delay_is_named():
    code, waveform = antijam.turbo_code(), antijam.ofdm_waveform()
    slow = antijam.slot_plan(relay_delay=30)
    source = transmit(random_packets(10, 20), code, waveform, slow)
    answers = run_block(antijam.relay_node(code, waveform, slow), *source)
    destination = antijam.destination_node(code, waveform)
    run_block(destination, *propagate(source + answers, noise_power=1e-3))
    (symptom,) = (each for each in destination.diagnosis() if "relay_delay" in each["suspects"])
    assert "about 30 cycles, but this node expects 1" in symptom["text"]


@pytest.mark.parametrize("taps, noise_power", [(1, 1e-3), (9, 1e-4), (3, 0.1)])
@pytest.mark.parametrize(
    "change",
    [{"modulation": "16qam"}, {"pilot_interval": 8}, {"k": 1024}, {"rate": "1/2"}],
    ids=str,
)
def test_a_failed_payload_is_no_jammer(change, taps, noise_power):
    receiver, messages = OFDM.receiver(2), {"stats": []}
    heard = propagate(sent(dataclasses.replace(OFDM, **change)), taps=taps, noise_power=noise_power)
    run_block(receiver, *heard, messages=messages)
    levels = [pmt.to_python(each).get("js_db", -math.inf) for each in messages["stats"]]
    assert levels or receiver.counters()["foreign_bursts"]
    assert all(level == -math.inf for level in levels)


def test_no_relay_is_heard_where_there_is_none():
    receiver = dataclasses.replace(OFDM, modulation="qpsk").receiver(2)
    run_block(receiver, *through_air(OFDM))
    assert [receiver.counters()[name] for name in ("source_bursts", "relay_bursts")] == [8, 0]


def test_a_block_logs_parameters_and_a_command_names_flags(tmp_path, capfd):
    hear(OFDM, through_air(dataclasses.replace(OFDM, code="15/13")))
    assert "pilot_interval" in "".join(capfd.readouterr())
    (tmp_path / "file").write_bytes(bytes(500))
    command("tx --in file --out sent --modulation qpsk", cwd=tmp_path)
    run = command("rx --in sent --modulation bpsk --json", status=1, cwd=tmp_path)
    assert "--modulation is bpsk, but the recording says 'qpsk'" in run.stderr
    assert "no-payloads" in run.stderr and "--pilot-interval" in run.stderr
    assert "--modulation" in json.loads(run.stdout)["diagnosis"][0]["text"]
