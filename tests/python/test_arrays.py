"""The links on arrays give what their blocks give, and true inner values."""
import sys
import threading

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import arrays

from support import db, payload_of, power, random_packets, run_block

KEY = bytes(range(32))
CODE = antijam.turbo_code(256, interleaver="random", relays=0)
# For each link: the blocks at its ends, what both take, and the receiver's own settings.
OFDM = antijam.source_node, antijam.destination_node
LINKS = {
    "ofdm": (*OFDM, (antijam.turbo_code(256), antijam.ofdm_waveform(modulation="qpsk")), {}),
    "keyed": (*OFDM, (CODE, antijam.ofdm_waveform(tx_antennas=1, key=KEY)), {"rx_antennas": 1}),
    "sm": (*OFDM, (CODE, antijam.spatial_waveform("sm")), {"rx_antennas": 4}),
    "mcs": (antijam.mcs_transmitter, antijam.mcs_receiver, (antijam.mcs_link(18),), {}),
    "ffh": (
        antijam.ffh_transmitter,
        antijam.ffh_receiver,
        (antijam.ffh_code(frame_bytes=40), antijam.ffh_waveform(m=8, hops=1, bands=2)),
        {"rx_antennas": 2, "iterations": 5},
    ),
}


def noise(*shape, seed=0):
    parts = np.random.default_rng(seed).standard_normal((*shape, 2), np.float32)
    return parts.view(np.complex64)[..., 0] / np.float32(2**0.5)


def heard_bursts(count, snr_db=20, code=CODE, **channel):
    """The packets, what two antennas hear of them, and the true paths."""
    packets = random_packets(count, 28)
    sent = arrays.Transmitter(code, start_delay=2000)(packets)
    air = arrays.Channel(**{"fading": "static", "noise_power": 10 ** (-snr_db / 10), **channel})
    return packets, air(sent), air.paths


@pytest.mark.parametrize("name", LINKS)
def test_both_ends_equal_their_blocks(name):
    source_block, receiver_block, link, settings = LINKS[name]
    packets = [*random_packets(3, 70), b"", b"x"]
    own = {"source_id": 9, "first_sequence": 65534, "amplitude": 0.5}
    sent = arrays.Transmitter(*link, **own)(packets)
    source = source_block(*link, **own)
    for packet in packets:
        source.send(packet)
    source.finish()
    streamed = np.array(run_block(source))
    # Each keyed source draws a session of its own.
    assert sent.shape == streamed.shape and np.array_equal(sent, streamed) == (name != "keyed")

    antennas = {"tx_antennas": len(sent), "rx_antennas": settings.get("rx_antennas", 2)}
    heard = arrays.Channel(**antennas, fading="static", noise_power=1e-3, cfo_hz=2e3)(sent)
    messages = {"pdus": []}
    run_block(receiver_block(*link, **settings), *heard, messages=messages)
    # The second trial is a replay, which a keyed block would refuse.
    for got in arrays.Receiver(*link, **settings)([heard, heard]):
        assert got.packets == [payload_of(each) for each in messages["pdus"]] == packets
        assert got.counters["frames_delivered"] == len(got.frames) > 0
        assert {(frame.source_id, frame.delivered) for frame in got.frames} == {(9, True)}


@pytest.mark.parametrize("settings", [{}, {"methods_off": "whitening"}, {"views": False}])
def test_the_receiver_loses_the_very_frames_that_its_block_loses(settings):
    _, heard, _ = heard_bursts(30, snr_db=-9, fading="none")
    heard += arrays.Jammer(kind="tone", frequency_hz=3e6, outputs=2)(heard)
    own = {name: value for name, value in settings.items() if name != "views"}
    block, messages = antijam.destination_node(CODE, **own), {"pdus": []}
    run_block(block, *heard, messages=messages)
    got = arrays.Receiver(CODE, **settings)(heard)
    assert got.packets == [payload_of(each) for each in messages["pdus"]]
    assert 0 < len(got.packets) < 30 and got.counters.items() <= block.counters().items()


@pytest.mark.parametrize(
    "kind, block, settings",
    [
        (arrays.Channel, antijam.mimo_channel, {"taps": 3, "noise_power": 0.1, "cfo_hz": 1e4}),
        (arrays.Channel, antijam.mimo_channel, {"profile": "eva", "delay": 40.5, "clock_ppm": 900}),
        (arrays.Jammer, antijam.jammer_source, {"kind": "reactive", "inputs": 2, "outputs": 3}),
        (arrays.FrontEnd, antijam.front_end, {"power_db": 3}),
    ],
)
def test_a_models_first_trial_equals_its_block_and_later_ones_draw_anew(kind, block, settings):
    samples = noise(2, 20000)
    batch = kind(**settings, seed=5)(np.broadcast_to(samples, (2, 2, 2, 20000)))
    streamed = np.array(run_block(block(**settings, seed=5), *samples))
    assert np.array_equal(batch[0, 0], streamed[:, :20000])
    trials = batch.reshape(4, -1, 20000)
    assert len({each.tobytes() for each in trials}) == 4
    again = kind(**settings, seed=5)
    assert np.array_equal([again(samples) for _ in trials], trials)


def test_a_jammer_that_does_not_listen_takes_a_length_or_a_shape():
    settings = {"kind": "pulsed", "power_db": 7, "seed": 3}
    jamming = arrays.Jammer(**settings)(40000)
    assert np.array_equal(jamming, run_block(antijam.jammer_source(**settings), limit=40000))
    assert np.array_equal(arrays.Jammer(**settings)(np.zeros((2, 4, 40000)))[0], jamming)


@pytest.mark.parametrize("look_ahead", [False, True])
def test_the_canceller_equals_its_block_without_the_delay(look_ahead):
    settings = {"window": 2048, "look_ahead": look_ahead}
    path = arrays.Channel(tx_antennas=1, fading="static", noise_power=1)
    heard = path(arrays.Jammer(power_db=30)(20000))
    block = antijam.jammer_canceller(**settings)
    streamed = np.array(run_block(block, *heard))[:, block.delay() :]
    first, second = arrays.Canceller(**settings)([heard, heard])
    assert np.array_equal(first[:, : streamed.shape[1]], streamed) and np.array_equal(first, second)
    assert first.shape == heard.shape and db(power(heard) / power(first[:, 8000:])) > 20


def test_the_channels_paths_are_those_that_it_applied():
    sent = noise(3, 2, 500)
    channel = arrays.Channel(rx_antennas=3, taps=5, fading="static", gain_db=6)
    heard = channel(sent)
    assert channel.paths.shape == (3, 3, 2, 5)
    for trial, rx in np.ndindex(3, 3):
        terms = map(np.convolve, sent[trial], channel.paths[trial, rx])
        assert heard[trial, rx] == pytest.approx(sum(terms)[:500], abs=1e-4)


def test_a_batch_of_packets_gives_a_batch_of_receptions():
    packets = np.random.default_rng(1).integers(0, 256, (2, 3, 2, 28))
    sent = arrays.Transmitter(CODE, start_delay=100)(packets)
    assert sent.shape == (2, 3, 2, 100 + 2 * antijam.describe_link(CODE)["cycle"])
    receiver = arrays.Receiver(CODE)
    got = receiver(arrays.Channel(fading="static", noise_power=1e-3)(sent))
    received = [[[list(packet) for packet in each.packets] for each in row] for row in got]
    assert np.array_equal(received, packets)
    assert len(receiver(np.hstack(sent[0])).packets) == 6


def test_nothing_in_gives_nothing_out():
    assert arrays.Transmitter(CODE)([]).shape == (2, 0)
    for shape in (2, 0), (0, 2, 9):
        for model in arrays.Channel(delay=0.5), arrays.FrontEnd(), arrays.Canceller():
            assert model(np.zeros(shape)).shape == shape
    assert arrays.Receiver(CODE)(np.zeros((2, 0))).packets == []


def test_the_inner_values_describe_the_true_air():
    _, heard, paths = heard_bursts(3, snr_db=25, taps=3)
    got = arrays.Receiver(CODE, canceller=False)(heard)
    assert len(got.bursts) == 3
    for burst, frame in zip(got.bursts, got.frames):
        view = burst.view
        assert (view.sequence, view.start) == (frame.sequence, frame.start)
        assert np.array_equal(burst.llrs > 0, CODE.encode(frame.bits))
        assert np.array_equal(view.equalized, burst.equalized)
        # The receiver's gain, phase and timing are the same for all paths of a subcarrier.
        true = np.fft.fft(paths, 64)[..., view.bins].reshape(4, -1)
        estimate = view.channel.mean(axis=2).reshape(4, -1)
        gain = np.sum(estimate * true.conj(), axis=0) / np.sum(abs(true) ** 2, axis=0)
        assert db(power(estimate - gain * true) / power(estimate)) < -25
        expected = np.einsum("rtmk,tmk->rmk", view.channel, view.pilots)
        residue = (view.grid - expected)[:, view.is_pilot]
        assert db(power(residue) / view.noise[:, 0, 0].real.mean()) == pytest.approx(0, abs=1.5)


@pytest.mark.parametrize("name", ["ofdm", "keyed", "sm"])
def test_a_bursts_llrs_are_its_part_of_the_codeword(name):
    link = LINKS[name][2]
    sent = arrays.Transmitter(*link)([b"one", b"two"])
    channel = arrays.Channel(tx_antennas=len(sent), rx_antennas=4, noise_power=1e-4)
    got = arrays.Receiver(*link, rx_antennas=4)(channel(sent))
    assert len(got.bursts) == 2
    for burst, frame in zip(got.bursts, got.frames):
        is_sent = burst.llrs != 0
        assert is_sent.all() == (name != "ofdm") and is_sent[:256].all()
        assert np.array_equal((burst.llrs > 0)[is_sent], link[0].encode(frame.bits)[is_sent])


def test_reading_a_burst_again_is_what_the_node_has_over_one_reading():
    packets, heard, _ = heard_bursts(60, snr_db=-7.7, fading="none")
    got = arrays.Receiver(CODE)(heard)
    decided = np.packbits(CODE.decode([burst.llrs for burst in got.bursts]), axis=1)
    at_once = sum(frame[:28].tobytes() in packets for frame in decided)
    rescued = got.counters["frames_refined"] + got.counters["weak_bursts"]
    assert at_once + rescued == len(got.packets) > at_once > 0


@pytest.mark.parametrize("hook, field", [("estimator", "channel"), ("detector", "llrs")])
def test_a_hook_takes_the_place_of_its_stage(hook, field):
    packets, heard, _ = heard_bursts(3)
    same = arrays.Receiver(CODE, **{hook: lambda view: getattr(view, field)})
    inverted = arrays.Receiver(CODE, **{hook: lambda view: -getattr(view, field)})
    assert same(heard).packets == packets and inverted(heard).packets == []


@pytest.mark.parametrize(
    "hook, error, words",
    [
        (lambda view: 1 / 0, ZeroDivisionError, "division"),
        (lambda view: None, ValueError, "detector must return float32 of the shape .* not None"),
        (lambda view: view.llrs[1:], ValueError, "detector must return float32 of the shape"),
        (lambda view: view.llrs * 1j, ValueError, "not complex64"),
        (lambda view: view.llrs * np.nan, ValueError, "detector must return finite numbers"),
    ],
)
def test_a_hooks_mistake_is_raised_and_leaves_the_receiver_sound(hook, error, words):
    packets, heard, _ = heard_bursts(2)
    hooks = [lambda view: view.llrs, hook]
    receiver = arrays.Receiver(CODE, detector=lambda view: hooks[-1](view))
    with pytest.raises(error, match=words):
        receiver(heard)
    hooks.pop()
    assert receiver(heard).packets == packets


@pytest.mark.parametrize(
    "mistake, words",
    [
        (lambda: arrays.Channel()(np.zeros((1, 9))), r"\(..., 2, n\), since tx_antennas is 2"),
        (lambda: arrays.Receiver(CODE)(np.zeros(9)), r"heard must have the shape"),
        (lambda: arrays.FrontEnd()([["a"], ["b"]]), "heard must be an array of numbers"),
        (lambda: arrays.Jammer(kind="reactive")(100), "sent must have the shape"),
        (lambda: arrays.Jammer()(-1), "n must be 0 or more"),
        (lambda: arrays.Channel(taps=0), "taps must be from 1"),
        (lambda: arrays.Canceller(lag=3), "lag is no setting here; these are: antennas, lags"),
        (lambda: arrays.Transmitter(CODE, file="x"), "file is no setting here"),
        (lambda: arrays.Transmitter(CODE, start_delay=-1), "start_delay must be from 0"),
        (lambda: arrays.Transmitter(antijam.ofdm_waveform()), "the link must be a turbo_code"),
        (lambda: arrays.Transmitter(CODE)(b"bare"), "packets must be a list of bytes"),
        (lambda: arrays.Transmitter(CODE)([[256]]), "packets must be from 0 to 255"),
        (lambda: arrays.Receiver(CODE, estimator="mine"), "estimator must be a function"),
        (lambda: arrays.Receiver(*LINKS["sm"][2], detector=abs), "hook needs STBC-OFDM"),
        (lambda: arrays.Receiver(*LINKS["ffh"][2], detector=abs), "hook needs STBC-OFDM"),
    ],
)
def test_a_mistake_is_named(mistake, words):
    with pytest.raises((ValueError, TypeError), match=words):
        mistake()


@pytest.mark.parametrize("function", "_run_channel _run_sync_block _drain_source receive".split())
def test_another_thread_runs_during_the_work(function):
    """With this switch interval, only a release of the GIL within the call lets the other in."""
    samples, is_inside, seen = noise(2, 200000), [], threading.Event()
    calls = {
        "_run_channel": (arrays.Channel(), samples),
        "_run_sync_block": (arrays.FrontEnd(), samples),
        "_drain_source": (arrays.Transmitter(CODE), [bytes(3000)]),
        "receive": (arrays.Receiver(CODE, threads=1), samples),
    }
    model, given = calls[function]

    def note(frame, event, called):
        if event in ("c_call", "c_return") and called.__name__ == function:
            is_inside[:] = [True] * (event == "c_call")

    def work():
        sys.setprofile(note)
        for _ in range(200):
            if not seen.is_set():
                model(given)

    interval, worker = sys.getswitchinterval(), threading.Thread(target=work)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        while worker.is_alive():
            if is_inside:
                seen.set()
            worker.join(1e-4)
    finally:
        sys.setswitchinterval(interval)
    assert seen.is_set()
