"""The real receiver and the two-way link, which the papers do not have."""
from .figure import Figure, RateFigure, steps
from .goodput_figure import GoodputFigure
from .relay_figures import RelayGridFigure, RelayPositionFigure
from .survival_figure import SurvivalFigure

LINK = {"k": 512, "interleaver": "qpp:31,64", "fading": "slow", "taps": 9}
REAL = {"receiver": "real", "cfo_hz": 23000, "clock_ppm": 4}
RADIO = {"iq_image_db": -50, "compression_db": -50, "phase_noise_deg": 1, "adc_bits": 12}

FIGURES: list[Figure] = [
    RateFigure(
        "receiver-loss",
        "The real receiver against the ideal one: 2x2, 9 taps, K 512, BPSK",
        LINK,
        steps(-3, 0.5, 1.5),
        {
            "": {
                "ideal, direct": {},
                "real, direct": REAL,
                "ideal, relay": {"relay": "ideal"},
                "real, relay": {**REAL, "relay": "ideal"},
            }
        },
        full_bits=1e7,
        min_ber=2e-5,
        metric="fer",
    ),
    RateFigure(
        "jammer-cancelling",
        "A barrage jammer through its own 9 taps: 2x2, Eb/N0 5 dB",
        {**LINK, "ebn0_db": 5, "jammer_path": "faded"},
        [-5, -2.5, 0, 2.5, 5, 7.5, *steps(10, 5, 60)],
        {
            "": {
                "the papers' receiver: ideal, the jammer taken as noise": {},
                "ours, with a perfect radio": REAL,
                "ours, with a real radio's faults": {**REAL, **RADIO},
                "the limit: ideal, knowing the jammer's path": {"rejection": True},
            }
        },
        full_bits=5e6,
        x_name="js_db",
        metric="fer",
    ),
    SurvivalFigure(
        "moving-jammer",
        "A barrage jammer on moving EPA paths: 2x2, 1 MS/s, SNR 15 dB",
        {
            "receiver": "real",
            "sample_rate": 1e6,
            "profile": "epa",
            "ebn0_db": 20.7,
            "cfo_hz": 7000,
            "jammer_path": "faded",
        },
        [0.3, 1, 3, 10, 30, 100],
        {
            "with a perfect radio": {},
            "with a real radio's faults": RADIO,
            "without the canceller": {**RADIO, "rejection": False},
        },
    ),
    GoodputFigure("goodput", "Burst format 3 in its best scheme at each SINR", antennas=(1, 2)),
    RelayPositionFigure(
        "relay-position",
        "The two-way link's relay: 2x2, 0 dB direct, path loss exponent 3",
        direct_snr_db=0,
        path_loss_exponent=3,
    ),
    RelayGridFigure(
        "relay-grid", "The two-way link with every relay of a grid of SNRs: 2x2", (-10, 10, 30)
    ),
]
