"""A bad parameter is an error that names it and its range."""
import pytest
from gnuradio import antijam

CODE = antijam.turbo_code()
WAVEFORM = antijam.ofdm_waveform()
NEEDS = {
    "source_node": [CODE],
    "relay_node": [CODE],
    "destination_node": [CODE],
    "jisiso_decoder": [CODE],
    "fec_jisiso_decoder": [CODE],
    "ffh_transmitter": [antijam.ffh_code()],
    "ffh_receiver": [antijam.ffh_code()],
    "vlc_encoder": [antijam.vlc_code()],
    "stbc_ofdm_modulator": [WAVEFORM, 100],
    "stbc_ofdm_demodulator": [WAVEFORM, 100],
}
BAD = {
    "turbo_code": dict(k=10**12, code="5/9", interleaver="block", rate="2/3", relays=-1, seed=-1),
    "ofdm_waveform": dict(
        fft_size=63,
        prefix=33,
        carriers=64,
        tx_antennas=3,
        modulation="8psk",
        pilot_interval=3,
        sample_rate=0,
    ),
    "slot_plan": dict(guard=0, relay_delay=-1),
    "source_node": dict(source_id=256, amplitude=0, first_sequence=65536, max_queue_bytes=0),
    "relay_node": dict(
        rx_antennas=0,
        index=2,
        forwarding="never",
        decoder="sova",
        amplitude=float("nan"),
        max_cfo_hz=-1,
    ),
    "destination_node": dict(
        rx_antennas=5,
        decoder="",
        iterations=101,
        max_log_scale=0,
        window=0,
        max_packet_bytes=-1,
        threads=257,
    ),
    "jammer_source": dict(
        kind="sweep",
        power_db=float("inf"),
        rho=0,
        frequency_hz=11e6,
        period=1,
        outputs=9,
        seed=2**64,
        sweep_hz=3e7,
        delay=-1,
    ),
    "mimo_channel": dict(
        tx_antennas=-1,
        rx_antennas=9,
        taps=0,
        fading="rice",
        profile="rural",
        block_length=0,
        doppler_hz=1e6,
        gain_db=300,
        noise_power=-1,
        cfo_hz=2e7,
        clock_ppm=2000,
        delay=-1,
    ),
    "front_end": dict(
        antennas=9, power_db=300, iq_image_db=30, compression_db=-1, phase_noise_deg=-1, adc_bits=1
    ),
    "error_counter": dict(frame_length=0),
    "frame_error_counter": dict(window=0, lag=-1),
    "jisiso_decoder": dict(iterations=0),
    "fec_jisiso_decoder": dict(decoder="map"),
    "rsc_encoder": dict(code="7", k=15),
    "siso_decoder": dict(k=65537, output="hard"),
    "mapper": dict(modulation="BPSK"),
    "soft_demapper": dict(snr_db=200),
    "stbc_ofdm_modulator": dict(guard=-1, slot=8, source_id=-1),
    "stbc_ofdm_demodulator": dict(rx_antennas=0, slot=-1),
    "channel_estimator": dict(pilots="zadoff", taps=18, method="mmse", rx_antennas=0),
    "ffh_waveform": dict(m=12, hops=9, bands=0, hop_rate_hz=-1),
    "ffh_code": dict(outer="ldpc", stages=4, frame_bytes=3, codebook="huffman", precoder_memory=4),
    "ffh_transmitter": dict(source_id=-1, amplitude=0),
    "ffh_receiver": dict(metric="hard", rx_antennas=5, iterations=0, max_cfo_hz=-1),
    "mcs_link": dict(mcs=32, tx_antennas=3, guard=0, sample_rate=0),
    "mcs_transmitter": dict(mcs=-1, amplitude=0),
    "mcs_receiver": dict(rx_antennas=5, decoder="hard", iterations=0, max_cfo_hz=-1),
    "ffh_modulator": dict(frame_bits=0),
    "vlc_encoder": dict(frame_bits=100),
    "quantizer": dict(levels=1, deviation=0),
    "jammer_canceller": dict(antennas=0, lags=33, training="loud", window=10),
}


@pytest.mark.parametrize(
    "maker, name", [(maker, name) for maker, names in BAD.items() for name in names]
)
def test_a_bad_parameter_is_named_with_its_range(maker, name):
    with pytest.raises(ValueError, match=rf"^{name} must be .*(from .* to | or )"):
        getattr(antijam, maker)(*NEEDS.get(maker, []), **{name: BAD[maker][name]})


@pytest.mark.parametrize("permutation", [[], [0, 0], [1, 2], [-1, 0]])
def test_the_interleaver_takes_permutations_only(permutation):
    with pytest.raises(ValueError, match="^permutation"):
        antijam.interleaver(1, permutation)
