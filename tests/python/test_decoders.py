"""Every decoder through every interface, with LLRs as floats and as bytes."""
import concurrent.futures
import pickle

import numpy as np
import pytest
from gnuradio import antijam

from support import points, propagate, random_packets, receive, run_block, transmit

DECODERS = ["log-map", "max-log", "max-log-8", "windowed"]
CODE = antijam.turbo_code(200, "15/13", "srandom")
RANDOM = np.random.default_rng(1)
BITS = RANDOM.integers(0, 2, (150, CODE.k), dtype=np.uint8)
SNR = 1.8
SYMBOLS = antijam.map_bits(CODE.encode(BITS), "qpsk")
SYMBOLS += RANDOM.standard_normal((*SYMBOLS.shape, 2)) @ [1, 1j] / np.sqrt(2 * SNR)


@pytest.mark.parametrize("llr_type", ["float", "int8"])
@pytest.mark.parametrize("decoder", DECODERS)
def test_the_blocks_decode_more_frames_than_a_batch_holds(decoder, llr_type):
    demapper = antijam.soft_demapper("qpsk", snr_db=10 * np.log10(SNR), llr_type=llr_type)
    (llrs,) = run_block(demapper, SYMBOLS.ravel())
    assert llrs.itemsize == (1 if llr_type == "int8" else 4)
    parts = np.split(llrs.reshape(len(BITS), -1), [CODE.node_lengths[0]], axis=1)
    block = antijam.jisiso_decoder(CODE, decoder, llr_type=llr_type)
    (decided,) = run_block(block, *(part.ravel() for part in parts))
    assert np.array_equal(decided, BITS.ravel())


@pytest.mark.parametrize("decoder", DECODERS)
def test_an_array_of_bytes_means_what_its_values_say(decoder):
    llrs = antijam.demap(SYMBOLS, SNR, "qpsk", llr_type="int8")
    assert llrs.dtype == np.int8
    for step in (1, 0.25):
        wanted = CODE.decode(llrs * np.float32(step), decoder, soft=True)
        for given in (llrs, np.asfortranarray(llrs), llrs.astype(float)):
            assert np.array_equal(CODE.decode(given, decoder, soft=True, llr_step=step), wanted)
    assert np.array_equal(wanted > 0, BITS)


def test_calls_with_changing_settings_and_from_several_threads_keep_apart():
    llrs = antijam.demap(SYMBOLS[:20], SNR, "qpsk")
    jobs = [(decoder, iterations) for decoder in DECODERS for iterations in (1, 3)]
    wanted = [pickle.loads(pickle.dumps(CODE)).decode(llrs, *job, soft=True) for job in jobs]
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        got = pool.map(lambda job: CODE.decode(llrs, *job, soft=True), 5 * jobs)
    assert all(np.array_equal(one, other) for one, other in zip(got, 5 * wanted))
    assert len({each.tobytes() for each in wanted}) == len(jobs)


def test_the_nodes_and_the_stock_fec_definition_take_the_windowed_decoder():
    link, packets = (antijam.turbo_code(relays=0), antijam.ofdm_waveform()), random_packets(9, 99)
    heard = propagate(transmit(packets, *link), noise_power=0.3)
    assert receive(heard, *link, decoder="windowed")[0] == packets
    definition = antijam.fec_jisiso_decoder(CODE, "windowed")
    assert pickle.loads(pickle.dumps(definition)) == definition


def test_a_sweep_with_it_is_the_same_for_any_threads_and_close_to_max_log():
    line = "ber turbo --k 512 --ebn0 1 --frames 2000 --frame-errors 0 --decoder"
    one, two = (points(f"{line} windowed --threads {count}")[0] for count in (1, 2))
    (whole,) = points(f"{line} max-log")
    assert one["frame_errors"] == two["frame_errors"] > 100
    assert one["fer"] == pytest.approx(whole["fer"], rel=0.15)
