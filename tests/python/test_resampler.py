"""The Resampler block against SciPy, and what it does to tags and bursts."""
from fractions import Fraction

import numpy as np
import pmt
import pytest
from gnuradio import antijam, blocks, gr
from scipy import signal

from support import finish, run_block, wait_until


def narrow_noise(count, share, seed=0):
    """Periodic, within `share` of the sample rate either way."""
    spectrum = np.random.default_rng(seed).standard_normal((count, 2)).view(complex)[:, 0]
    samples = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(count)) < share))
    return samples / samples.std()


def tag(offset, key, value):
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def stamp(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def connected(block, samples, tags):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples.tolist(), tags=tags), block, sink)
    return graph, sink


def resampled(rates, samples, tags, chunk=10**8):
    graph, sink = connected(antijam.resampler(*rates), samples, tags)
    finish(graph, chunk)
    found = [(each.offset, str(each.key), pmt.to_python(each.value)) for each in sink.tags()]
    return np.array(sink.data()), sorted(found)


@pytest.mark.parametrize("up, down", [(4, 1), (1, 8), (125, 256), (1001, 1000)])
def test_each_antenna_matches_scipys_fourier_method(up, down):
    count = 32000
    inputs = [narrow_noise(count, 0.44 * min(1, up / down), seed) for seed in range(3)]
    outputs = run_block(antijam.resampler(down * 1e3, up * 1e3, antennas=3), *inputs, chunk=999)
    for given, got in zip(inputs, outputs):
        wanted = signal.resample(given, count * up // down)
        assert len(got) == len(wanted) and np.abs(got - wanted)[100:-100].max() < 1e-3


@pytest.mark.parametrize("rates", [(2_048_000, 1_000_000), (1_000_000, 2_500_000)])
def test_a_time_tag_gives_the_time_of_the_sample_that_it_lands_on(rates):
    seconds, fraction, offset = 1_700_000_000, 0.9999999, 1001
    tags = [
        tag(offset, "rx_time", stamp(seconds, fraction)),
        tag(offset, "rx_rate", pmt.from_double(rates[0])),
        tag(offset, "other", pmt.from_long(7)),
    ]
    _, found = resampled(rates, np.ones(3000), tags)
    index = -(-offset * rates[1] // rates[0])
    later = float(Fraction(index, rates[1]) - Fraction(offset, rates[0]))
    assert found == [
        (index, "other", 7),
        (index, "rx_rate", pytest.approx(rates[1])),
        (index, "rx_time", (seconds + 1, pytest.approx(fraction + later - 1, abs=1e-12))),
    ]


@pytest.mark.parametrize("chunk", [10**8, 77])
def test_each_burst_is_resampled_alone_and_keeps_its_time(chunk):
    rates, bursts = (1e6, 2.4e6), [narrow_noise(length, 0.4) for length in (1001, 3, 502)]
    tags, wanted_tags, alone = [], [], []
    for number, burst in enumerate(bursts):
        offset, index = sum(map(len, bursts[:number])), sum(map(len, alone))
        alone += run_block(antijam.resampler(*rates), burst)
        tags.append(tag(offset, "packet_len", pmt.from_long(len(burst))))
        tags.append(tag(offset, "tx_time", stamp(number, 0.25)))
        wanted_tags += [(index, "packet_len", len(alone[-1])), (index, "tx_time", (number, 0.25))]
    samples, found = resampled(rates, np.concatenate(bursts), tags, chunk)
    assert [len(each) for each in alone] == [2403, 8, 1205]
    assert np.array_equal(samples, np.concatenate(alone)) and found == wanted_tags


def test_start_and_end_tags_stay_on_a_bursts_first_and_last_sample():
    places = {0: "tx_sob", 100: "tx_eob", 101: "tx_sob", 149: "tx_eob"}
    tags = [tag(offset, key, pmt.PMT_T) for offset, key in places.items()]
    samples, found = resampled((2e6, 5e6), np.ones(150), tags)
    assert [each[0] for each in found] == [0, 252, 253, 375] and len(samples) == 376


def test_a_burst_comes_out_whole_before_any_more_input():
    link = antijam.turbo_code(relays=0), antijam.ofdm_waveform(tx_antennas=1, sample_rate=1e6)
    source = antijam.source_node(*link, output="bursts", clock=lambda: (5, 0.0))
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, antijam.resampler(1e6, 3e6), sink)
    graph.start()
    try:
        source.send(b"one frame")
        wait_until(lambda: 0 < 3 * source.nitems_written(0) == sink.nitems_read(0))
    finally:
        graph.stop()
        graph.wait()
    lengths = [pmt.to_long(each.value) for each in sink.tags() if str(each.key) == "packet_len"]
    assert lengths == [len(sink.data())]
