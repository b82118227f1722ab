"""Stations that take turns, the imitator and separate oscillators, against their definitions."""
import json

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab
from gnuradio.antijam.cli.jamming import own_preamble
from gnuradio.antijam.lab.results_file import read_results
from gnuradio.antijam.radio.link_settings import LinkSettings

import test_mcs_blocks
from support import ROOT, command, db, jam, points, power, propagate, random_packets, receive
from support import run_block, slow, transmit
from test_field_models import gaussian, through_radio

REAL = dict(receiver="real", ebn0_db=20)
FFH = dict(scheme="ffh", receiver="real", symbols=200, iterations=10, ebn0_db=20)


def fer(frames, **settings):
    return lab.sweep([lab.Scenario(**settings)], frames=frames, frame_errors=0)[0].counts.fer


def test_one_station_at_a_time_sends_and_turns_have_their_lengths():
    stations = jam(400_000, kind="turns", outputs=3, period=400, power_db=7)
    is_on = stations != 0
    assert np.all(is_on.sum(axis=0) == 1)
    assert is_on.mean(axis=1) == pytest.approx(1 / 3, abs=0.04)
    assert [db(power(each[each != 0])) for each in stations] == pytest.approx([7] * 3, abs=0.1)
    turns = np.diff(np.flatnonzero(np.diff(is_on.argmax(axis=0))))
    assert 100 <= turns.min() < 110 and 690 < turns.max() <= 700
    assert turns.mean() == pytest.approx(400, rel=0.05)


def test_an_imitator_loops_the_start_of_the_first_burst_that_it_hears():
    burst = 0.1 * gaussian(2000)
    heard = np.concatenate([np.zeros(900), burst, np.zeros(500), gaussian(3000, 1)])
    (whole,), (pieces,) = (
        run_block(
            antijam.jammer_source("imitator", 20, delay=0, piece_length=300), heard, chunk=size
        )
        for size in (8192, 37)
    )
    assert np.array_equal(whole, pieces) and np.flatnonzero(whole)[0] == 1200
    piece = 10 * burst[:300] / np.sqrt(power(burst[:300]))
    turned = np.roll(piece, -np.abs(piece - whole[1200]).argmin())
    assert np.allclose(whole[1200:], np.resize(turned, len(heard) - 1200), atol=1e-4)


@pytest.mark.parametrize("mcs, copies", [(20, 4), (10, 24)])
def test_the_piece_of_format_3_is_the_preamble_of_any_scheme(mcs, copies):
    """A short burst has two fronts, each with 2 rows of preamble at depth 0. At depth 1 each has 8,
    and 4 markers, which are the same row with either sign."""
    link = LinkSettings.merged({}, {"mcs": mcs})
    transmitter = link.transmitter()
    transmitter.send(b"any packet")
    transmitter.finish()
    sent, piece = run_block(transmitter)[0], own_preamble(link)
    rows = sent[: len(sent) // len(piece) * len(piece)].reshape(-1, len(piece))
    assert np.isclose(abs(rows @ piece.conj()), np.vdot(piece, piece).real).sum() == copies


def test_separate_oscillators_have_unrelated_phase_noise_of_the_same_size():
    ones, settings = np.ones(200_000), dict(phase_noise_deg=3, sample_rate=5e6)
    heard = through_radio(ones, ones, ones, oscillators="separate", **settings)
    phases = np.degrees(np.angle(heard))
    assert phases.std(axis=1) == pytest.approx(3, rel=0.03)
    assert np.corrcoef(phases) == pytest.approx(np.eye(3), abs=0.03)
    assert np.array_equal(heard[0], through_radio(ones, **settings)[0])
    pieces = through_radio(ones, ones, ones, oscillators="separate", chunk=333, **settings)
    assert np.array_equal(heard, pieces)


def test_in_a_sweep_separate_oscillators_spoil_a_null():
    """On flat paths a shared oscillator turns both antennas alike, and so keeps the null."""
    scene = dict(REAL, js_db=45, jammer_path="faded", taps=1, phase_noise_deg=5, sample_rate=5e5)
    assert fer(20, **scene) < 0.3 < 0.7 < fer(20, **scene, oscillators="separate")


def test_in_a_sweep_each_station_has_its_own_path():
    """Turns shorter than a symbol are several jammers at once, and two antennas null only one."""
    scene = dict(REAL, jammer="turns", js_db=25, stations=4)
    assert fer(20, **scene, turn_length=10**8) < 0.3 < 0.7 < fer(20, **scene, turn_length=4)


@pytest.mark.parametrize("jammer", ["turns", "imitator"])
@pytest.mark.parametrize(
    "link, weak, strong",
    [
        (dict(REAL, rx_antennas=1), dict(js_db=-20), dict(js_db=40)),
        slow(
            dict(REAL, scheme="sm", tx_antennas=2, rx_antennas=2), dict(js_db=-20), dict(js_db=40)
        ),
        slow(dict(mcs=16, snr_db=25, rx_antennas=1), dict(js_db=-20), dict(js_db=40)),
        slow(FFH, dict(ebnj_db=40), dict(ebnj_db=-60)),
    ],
)
def test_every_link_meets_the_jammer_at_its_level(jammer, link, weak, strong):
    scene = dict(link, jammer=jammer, rejection=False)
    assert fer(4, **scene, **weak) == 0 and fer(4, **scene, **strong) == 1


@pytest.mark.parametrize(
    "line, words",
    [
        ("--jammer turns --js 0", "--receiver must be real for turns"),
        (
            "--receiver real --jammer turns --js 0 --jammer-path white",
            "--jammer-path must be faded",
        ),
        ("--receiver real --jammer turns --js 0 --stations 9", "--stations must be from 2 to 8"),
        ("--receiver real --jammer turns --js 0 --turn-length 1", "--turn-length must be from 2"),
        ("--receiver real --jammer imitator --js 0 --piece-length 5000", "from 16 to 4096"),
        ("--receiver real --oscillators two", "--oscillators must be shared or separate"),
    ],
)
def test_what_cannot_be_simulated_is_refused(line, words):
    assert words in command(f"ber ofdm {line}", status=2).stderr


def test_results_name_the_new_conditions_and_older_ones_lack_them():
    old, new = (
        read_results(ROOT / f"tests/formats/results-{version}.csv")[0].scenario
        for version in (2, 4)
    )
    assert (old.oscillators, old.stations) == ("shared", 3)
    assert (new.oscillators, new.stations, new.turn_length) == ("separate", 4, 500)


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sent")
    (folder / "file").write_bytes(bytes(range(200)))
    command("tx --in file --out sent", cwd=folder)
    return folder


@pytest.mark.parametrize("jammer", ["turns", "imitator"])
def test_stress_takes_the_jammer(sent, jammer):
    weak, strong = points(
        f"stress --in sent --jammer {jammer} --js -20,40 --rejection off", cwd=sent
    )
    assert (weak["fer"], strong["fer"], weak["jammer"]) == (0, 1, jammer)


def test_the_relay_hears_a_jammer_and_sends_nothing_of_it(sent, tmp_path):
    def relayed(name, options, status=0):
        line = f"relay --in {sent}/sent --out {name} --log {name}.csv --json {options}"
        counters = json.loads(command(line, cwd=tmp_path, status=status).stdout)
        return counters["frames_forwarded"], np.fromfile(tmp_path / f"{name}.sigmf-data", "c8")

    frames, clean = relayed("clean", "")
    weak_frames, weak = relayed("weak", "--jammer turns --jammer-power -40")
    assert weak_frames == frames > 0 and power(weak) == pytest.approx(power(clean), rel=1e-3)
    assert np.mean(weak == 0) == pytest.approx(np.mean(clean == 0), abs=1e-3)
    assert "jammer=turns" in (tmp_path / "weak.csv").read_text()
    assert relayed("strong", "--jammer barrage --jammer-path white --jammer-power 30")[0] == 0


def test_a_command_leaves_out_a_method(sent):
    line = "stress --in sent --jammer barrage --js 30 --rejection on"
    assert points(line, cwd=sent)[0]["fer"] == 0
    assert points(line, "--methods-off", "whitening,moving-null", cwd=sent)[0]["fer"] == 1
    for name in ("rx", "relay --out relayed", "stress --js 0"):
        run = command(f"{name} --in sent --methods-off nulling", cwd=sent, status=2)
        assert "--methods-off must be any of iq-balance" in run.stderr


def test_dense_symbols_survive_a_moving_jammer():
    """A one-sided moving null lets the jammer through, in order to cancel so strong a signal."""
    scene = dict(REAL, modulation="16qam", rate="1/2", sample_rate=1e6, ebn0_db=17, js_db=25)
    assert fer(100, **scene, jammer_path="faded", jammer_doppler_hz=100) < 0.2


def test_the_search_learns_that_stations_take_turns_from_few_bursts():
    """False detections spend the budget long before several bursts could show it."""
    code, waveform = antijam.turbo_code(relays=0), antijam.ofdm_waveform(sample_rate=5e6)
    packets = random_packets(40, 60)
    sent = transmit(packets, code, waveform, antijam.slot_plan(guard=7000))
    lost = 0
    for seed in range(3):
        heard = propagate(np.pad(sent, ((0, 0), (30000, 0))), noise_power=0.03, taps=3, seed=seed)
        stations = jam(heard.shape[1], kind="turns", outputs=3, period=850, power_db=25, seed=seed)
        heard += propagate(stations, taps=3, seed=seed + 10)[:, : heard.shape[1]]
        lost += len(packets) - len(receive(heard, code, waveform)[0])
    assert lost < 0.15 * 3 * len(packets)


def under_moving_jammer(seed, share_of_stations):
    """Whether each frame of format 3 was read by switching, and the share that was lost. Stations
    take the jammer's place at the start."""
    link, packets = antijam.mcs_link(17, sample_rate=5e6), random_packets(360, 500)
    padded = np.pad(test_mcs_blocks.sent(link, packets), ((0, 0), (20000, 1000)))
    heard = propagate(padded, taps=2, noise_power=0.01, seed=seed)
    count, path = heard.shape[1], dict(taps=2, sample_rate=5e6, seed=seed + 10)
    jammer = propagate(jam(count, power_db=25, seed=seed), "doppler", doppler_hz=30, **path)
    if first := int(count * share_of_stations):
        stations = jam(first, kind="turns", outputs=3, period=850, power_db=15, seed=seed)
        jammer[:, :first] = propagate(stations, **path)[:, :first]
    got, stats, _ = test_mcs_blocks.heard(heard + jammer[:, :count], link)
    switched = np.array(["switching" in each.get("remedies", "") for each in stats])
    return switched, 1 - len(got) / len(packets)


@pytest.mark.parametrize("seed", [0, slow(1), slow(2)])
def test_a_moving_jammer_does_not_pass_for_stations_in_turn(seed):
    switched, lost = under_moving_jammer(seed, 0)
    assert not switched.any() and lost == 0


@pytest.mark.parametrize("seed", [0, slow(1), slow(2)])
def test_switching_ends_when_stations_give_way_to_a_moving_jammer(seed):
    switched, lost = under_moving_jammer(seed, 0.2)
    assert switched[:60].mean() > 0.5 and not switched[-220:].any() and lost < 0.15
