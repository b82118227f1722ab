"""The part blocks in flowgraphs."""
import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, fec, gr

import support
from support import db, power, run_block


def bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, dtype=np.uint8)


@pytest.mark.parametrize(
    "k, relays, frames, chunk",
    [(16, 0, 41, 7), (512, 1, 19, 10**8), (300, 3, 9, 100), (65536, 1, 2, 10**8)],
)
def test_encoder_and_decoder_blocks_equal_the_codec(k, relays, frames, chunk):
    code = antijam.turbo_code(k, interleaver="random", relays=relays)
    sent = bits((frames, k))
    parts = run_block(antijam.turbo_encoder(code), sent.ravel(), chunk=chunk)
    assert np.array_equal(
        np.hstack([part.reshape(frames, -1) for part in parts]), code.encode(sent)
    )
    random = np.random.default_rng(1)
    llrs = [
        (2.0 * part - 1 + 1.6 * random.standard_normal(len(part))).astype(np.float32)
        for part in parts
    ]
    (decided,) = run_block(antijam.jisiso_decoder(code, iterations=3), *llrs, chunk=chunk)
    assert np.array_equal(
        decided,
        code.decode(np.hstack([each.reshape(frames, -1) for each in llrs]), iterations=3).ravel(),
    )


def test_a_last_partial_frame_is_filled_with_zeros():
    code = antijam.turbo_code(64, interleaver="random", relays=0)
    sent = bits(100)
    (coded,) = run_block(antijam.turbo_encoder(code), sent)
    assert np.array_equal(coded, code.encode(np.pad(sent, (0, 28)).reshape(2, 64)).ravel())
    assert len(run_block(antijam.turbo_encoder(code), [])[0]) == 0


def test_rsc_and_siso_blocks_equal_the_codec():
    sent = bits((11, 50))
    (coded,) = run_block(antijam.rsc_encoder("15/13", 50), sent.ravel())
    assert np.array_equal(coded, antijam.rsc_encode(sent, "15/13").ravel())
    random = np.random.default_rng(2)
    llrs, prior = random.standard_normal((11, 106)), random.standard_normal((11, 50))
    for output, wanted in zip(
        ("posterior", "extrinsic"), antijam.siso_decode(llrs, "15/13", prior, "max-log")
    ):
        block = antijam.siso_decoder("15/13", 50, "max-log", has_prior=True, output=output)
        assert np.array_equal(run_block(block, llrs.ravel(), prior.ravel())[0], wanted.ravel())


@pytest.mark.parametrize("item_size", [1, 4, 8])
def test_the_interleaver_and_its_inverse(item_size):
    order = antijam.permutation("srandom", 100)
    values = np.arange(200)
    (mixed,) = run_block(antijam.interleaver(item_size, order), values)
    assert np.array_equal(mixed, values.reshape(2, 100)[:, order].ravel())
    assert np.array_equal(
        run_block(antijam.interleaver(item_size, order, inverse=True), mixed)[0], values
    )


def test_mapper_and_demapper_blocks():
    sent = bits(3000)
    (symbols,) = run_block(antijam.mapper("32qam"), sent)
    assert np.array_equal(symbols, antijam.map_bits(sent, "32qam"))
    assert run_block(antijam.soft_demapper("32qam", snr_db=10), symbols)[0] == pytest.approx(
        antijam.demap(symbols, 10, "32qam")
    )
    snr = np.linspace(0, 30, 600)
    assert run_block(antijam.soft_demapper("32qam", "max-log"), symbols, snr)[0] == pytest.approx(
        antijam.demap(symbols, snr, "32qam", "max-log")
    )


@pytest.mark.parametrize("tx_antennas, rx_antennas", [(1, 1), (2, 1), (2, 4)])
def test_the_demodulator_returns_the_symbols_and_their_snr(tx_antennas, rx_antennas):
    waveform = antijam.ofdm_waveform(tx_antennas=tx_antennas)
    sent = antijam.map_bits(bits((12, 2000)), "qpsk")
    air = np.array(
        run_block(
            antijam.stbc_ofdm_modulator(waveform, 1000, guard=100, slot=3, amplitude=2),
            sent.ravel(),
        )
    )
    length = waveform.burst_length(1000)
    bursts = air.reshape(tx_antennas, 12, length + 100)
    assert tx_antennas * power(bursts[:, :, :length]) == pytest.approx(4, rel=0.03)
    assert tx_antennas * power(bursts[:, :, : 14 * 80]) <= 4.1
    bursts[:, 5] = 0
    heard = support.propagate(
        air, rx_antennas=rx_antennas, noise_power=0.4, cfo_hz=-20e3, delay=777.5
    )
    messages = {"stats": []}
    symbols, snr = run_block(
        antijam.stbc_ofdm_demodulator(waveform, 1000, rx_antennas, slot=3),
        *heard,
        messages=messages
    )
    assert not snr[5000:6000].any()
    assert np.mean(np.abs(symbols - sent.ravel()) ** 2 * snr) * 12 / 11 == pytest.approx(
        1.07, abs=0.1
    )
    reports = [pmt.to_python(each) for each in messages["stats"]]
    assert [report["sequence"] for report in reports] == [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11]
    assert reports[0]["start"] == pytest.approx(777.5 + 4, abs=8)
    assert (
        len(
            run_block(antijam.stbc_ofdm_demodulator(waveform, 1000, rx_antennas, slot=2), *heard)[0]
        )
        == 0
    )


@pytest.mark.parametrize("pilots", ["complementary", "orthogonal", "pn", "burst"])
def test_the_channel_estimator_separates_the_paths(pilots):
    waveform = antijam.ofdm_waveform()
    random = np.random.default_rng(3)
    taps = random.standard_normal((2, 5, 2)) @ [1, 1j]
    sent = antijam.pilot_samples(waveform, pilots)
    clean = sum(np.convolve(sent[antenna], taps[antenna])[:160] for antenna in range(2))
    wanted = np.fft.fft(taps, 64)[:, np.r_[-26:0, 1:27]].ravel()
    assert run_block(antijam.channel_estimator(waveform, pilots, rx_antennas=1), clean)[
        0
    ] == pytest.approx(wanted, abs=1e-3)
    noisy = np.tile(clean, 200) + 0.1 * random.standard_normal((32000, 2)) @ [1, 1j]
    plain, fitted = (
        power(
            run_block(antijam.channel_estimator(waveform, pilots, fit, 1), noisy)[0]
            - np.tile(wanted, 200)
        )
        for fit in (0, 5)
    )
    assert fitted / plain == pytest.approx(5 / 52, rel=0.25)


def noise(antennas, count):
    return support.jam(count, outputs=antennas, seed=99)


@pytest.mark.parametrize(
    "antennas, kind, leftover_db", [(2, "barrage", 2), (4, "barrage", 1), (1, "tone", 1)]
)
def test_the_canceller_follows_a_jammer_that_starts_moves_and_stops(antennas, kind, leftover_db):
    stretch = 40000
    jammers = [
        support.faded_jammer(stretch, 35, seed, antennas, kind=kind, frequency_hz=seed * 1e6)
        for seed in (1, 2)
    ]
    silence = np.zeros((antennas, stretch))
    heard = (noise(antennas, 4 * stretch) + np.hstack([silence, *jammers, silence])).astype(
        np.complex64
    )
    cleaned = np.array(run_block(antijam.jammer_canceller(antennas), *heard))
    assert np.array_equal(cleaned[:, :stretch], heard[:, :stretch])
    for end in (2 * stretch, 3 * stretch):
        assert db(power(heard[:, end - 20000 : end])) > 20
        assert db(power(cleaned[:, end - 20000 : end])) < leftover_db
    assert np.array_equal(cleaned[:, -20000:], heard[:, -20000:])
    assert np.array_equal(cleaned, run_block(antijam.jammer_canceller(antennas), *heard, chunk=61))
    assert np.array_equal(
        heard, run_block(antijam.jammer_canceller(antennas, enabled=False), *heard)
    )


@pytest.mark.parametrize("js_db", [-200, 30])
def test_the_canceller_block_serves_a_receiver_without_one(js_db):
    code = antijam.turbo_code(relays=0)
    packets = support.random_packets(60, 60)
    heard = support.propagate(support.transmit(packets, code), noise_power=0.05, cfo_hz=23e3)
    heard += support.faded_jammer(heard.shape[1], js_db)
    cleaned = run_block(antijam.jammer_canceller(), *heard)
    assert support.receive(cleaned, code, canceller=False)[0][-55:] == packets[5:]


@pytest.mark.parametrize("settings", [{}, {"enabled": False}])
def test_the_canceller_that_looks_ahead_only_delays_clear_samples(settings):
    packets = support.random_packets(8, 60)
    heard = support.propagate(support.transmit(packets, antijam.turbo_code()), noise_power=0.05)
    block = antijam.jammer_canceller(look_ahead=True, **settings)
    cleaned = np.array(run_block(block, *heard))
    assert block.delay() == 8192 + 256
    assert not cleaned[:, : block.delay()].any()
    assert np.array_equal(cleaned[:, block.delay() :], heard)


def test_the_canceller_that_looks_ahead_saves_the_first_and_last_frame():
    code = antijam.turbo_code(relays=0)
    packets = support.random_packets(20, 60)
    heard = support.propagate(support.transmit(packets, code), noise_power=0.05, cfo_hz=23e3)
    heard += support.faded_jammer(heard.shape[1], 30)
    cleaned = run_block(antijam.jammer_canceller(look_ahead=True), *heard)
    assert support.receive(cleaned, code, canceller=False)[0] == packets
    in_pieces = run_block(antijam.jammer_canceller(look_ahead=True), *heard, chunk=61)
    assert np.array_equal(cleaned, in_pieces)


@pytest.mark.parametrize("look_ahead", [False, True])
def test_the_canceller_block_leaves_out_a_method(look_ahead):
    heard = (noise(2, 50000) + support.faded_jammer(50000, 30)).astype(np.complex64)
    levels = []
    for methods_off in ("", "whitening,moving-null"):
        block = antijam.jammer_canceller(look_ahead=look_ahead, methods_off=methods_off)
        levels.append(db(power(np.array(run_block(block, *heard))[1, 30000:40000])))
    assert levels[0] < 5 and levels[1] > 20


def test_the_code_runs_in_the_stock_stream_and_message_fec_blocks():
    code = antijam.turbo_code(256, interleaver="random")
    sent = bits(256 * 5)
    (coded,) = run_block(fec.encoder(antijam.fec_turbo_encoder(code), 1, 1), sent)
    assert np.array_equal(coded, code.encode(sent.reshape(5, 256)).ravel())
    llrs = 4.0 * coded - 2
    llrs[::13] *= -1
    assert np.array_equal(
        run_block(fec.decoder(antijam.fec_jisiso_decoder(code), 4, 1), llrs)[0], sent
    )

    graph, store = gr.top_block(), blocks.message_debug()
    decoder = fec.async_decoder(antijam.fec_jisiso_decoder(code), False, False)
    graph.msg_connect(decoder, "out", store, "store")
    decoder._post(
        pmt.intern("in"),
        pmt.cons(pmt.make_dict(), pmt.init_f32vector(code.length, llrs[: code.length])),
    )
    decoder._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    support.finish(graph)
    assert support.payload_of(store.get_message(0)) == sent[:256].tobytes()


def test_a_stock_fec_block_gets_an_error_for_a_packet_of_another_size():
    encoder = antijam.fec_turbo_encoder(antijam.turbo_code(256, interleaver="random"))
    assert not encoder.set_frame_size(100)
    with pytest.raises(RuntimeError, match="exactly the code's 256 bits, not 100"):
        encoder.generic_work(None, None)
