"""What the settings and the metrics are called in a figure."""
from __future__ import annotations

METRICS = ("fer", "ber", "goodput")
AXIS_NAMES = {
    "ebn0_db": "Eb/N0 (dB)",
    "ebj0_db": "Eb/J0 (dB)",
    "ebnj_db": "Eb/NJ (dB)",
    "js_db": "J/S (dB)",
    "snr_db": "SNR (dB)",
    "sr_ebn0_db": "Source-to-relay Eb/N0 (dB)",
    "sr_snr_db": "SNR between the sources (dB)",
    "relay_gain_db": "Relay gain (dB)",
    "rho": "Jammed fraction",
    "doppler_hz": "Doppler shift (Hz)",
    "jammer_doppler_hz": "Doppler shift of the jammer's path (Hz)",
    "iq_image_db": "IQ image (dB)",
    "compression_db": "Third-order distortion (dB)",
    "phase_noise_deg": "Phase noise (degrees RMS)",
    "cfo_hz": "Frequency offset (Hz)",
    "clock_ppm": "Clock offset (ppm)",
    "k": "Frame length (bits)",
    "rician_k": "Rician K factor",
    "delay_spread_s": "Delay spread (s)",
    "relay_position": "Relay position",
    "path_loss_exponent": "Path-loss exponent",
    "rx_antennas": "Receive antennas",
    "tx_antennas": "Transmit antennas",
    "fer": "Frame error rate",
    "ber": "Bit error rate",
    "goodput": "Goodput (bits a sample)",
    "mcs": "Modulation and coding scheme",
}
