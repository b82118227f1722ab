"""A user's own functions in a sweep: what they get, what they change, and what is refused."""
import itertools
import sys

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import lab

from support import command, points

REAL = dict(receiver="real", k=128, ebn0_db=-1)
SPATIAL = dict(tx_antennas=2, rx_antennas=2, modulation="qpsk", k=128, snr_db=0)
LINKS = {
    "ofdm": REAL,
    "relayed": dict(REAL, relay="selective", sr_ebn0_db=2, iq_image_db=-30, ebn0_db=-3),
    "convolutional": dict(REAL, code="conv:7,5", keyed=True, k=256),
    "sm": dict(SPATIAL, scheme="sm", receiver="real"),
    "mcs": dict(mcs=16, snr_db=-7, clock_ppm=30),
}


def counts(frames=16, threads=1, **settings):
    (result,) = lab.sweep(lab.grid(**settings), frames=frames, frame_errors=0, threads=threads)
    return result.counts


def gaussian(random, *shape):
    return random.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def noise(random, sent):
    return gaussian(random, sent.shape[1])


def overlap(first, second):
    return max(first.fer_interval[0], second.fer_interval[0]) < min(
        first.fer_interval[1], second.fer_interval[1]
    )


@pytest.mark.parametrize("link", LINKS)
def test_a_prefilter_that_changes_nothing_gives_the_built_in_counts(link):
    built_in = counts(**LINKS[link])
    assert built_in.bit_errors > 0
    assert counts(**LINKS[link], prefilter=lambda heard: heard) == built_in
    assert counts(4, **LINKS[link], prefilter=np.zeros_like).fer == 1


@pytest.mark.parametrize(
    "settings",
    [
        LINKS["ofdm"],
        LINKS["relayed"],
        LINKS["convolutional"],
        dict(REAL, js_db=20, jammer_path="faded", modulation="16qam", ebn0_db=5),
    ],
)
def test_an_estimator_or_detector_that_hands_back_ours_gives_the_built_in_counts(settings):
    built_in = counts(**settings)
    assert built_in.bit_errors > 0
    assert counts(**settings, estimator=lambda burst: burst.channel) == built_in
    assert counts(**settings, detector=lambda burst: burst.llrs) == built_in
    assert counts(4, **settings, estimator=lambda burst: -burst.channel).fer == 1
    assert counts(4, **settings, detector=lambda burst: -burst.llrs).fer == 1


@pytest.mark.parametrize("scheme", ["sm", "vblast"])
@pytest.mark.parametrize(
    "more", [{}, dict(fading="fast", js_db=5, jammer="pulsed", jammer_path="faded", rejection=True)]
)
def test_a_brute_force_detector_decides_as_the_ideal_spatial_one(scheme, more):
    qpsk = {bits: antijam.map_bits(bits, "qpsk")[0] for bits in itertools.product((0, 1), repeat=2)}
    labels = list(itertools.product((0, 1), repeat=3 if scheme == "sm" else 4))
    if scheme == "sm":
        sent = np.array([np.eye(2)[bits[0]] * qpsk[bits[1:]] for bits in labels])
    else:
        sent = np.array([[qpsk[bits[:2]], qpsk[bits[2:]]] for bits in labels])
    gaps = []

    def brute_force(burst):
        expected = np.einsum("rtu,ct->cru", burst.channel[..., 0], sent)
        chances = np.exp(-(abs(burst.grid[..., 0] - expected) ** 2).sum(axis=1)).T
        llrs = np.log(chances @ labels) - np.log(chances @ (1 - np.array(labels)))
        gaps.append(abs(llrs.clip(-20, 20) - burst.llrs.clip(-20, 20)).max())
        return llrs

    settings = dict(SPATIAL, scheme=scheme, **more)
    built_in = counts(**settings)
    assert counts(**settings, detector=lambda burst: burst.llrs) == built_in
    assert counts(**settings, detector=brute_force).frame_errors == built_in.frame_errors > 0
    assert max(gaps) < 0.02
    assert counts(**settings, detector=lambda burst: -burst.llrs).fer == 1


@pytest.mark.parametrize("link", ["ofdm", "sm", "mcs"])
@pytest.mark.parametrize("path", ["white", "faded"])
def test_an_own_jammer_is_sent_at_its_level_and_hears_the_burst(link, path):
    seen = {}

    def jammer(random, sent):
        seen["sent"] = sent
        return np.exp(0.5j * np.arange(sent.shape[1])) * (abs(sent[0]) > 0)

    def prefilter(heard):
        seen["heard"] = heard
        return heard

    settings = dict(LINKS[link], jammer=jammer, prefilter=prefilter, jammer_path=path, js_db=20)
    settings.update({"ebn0_db" if link == "ofdm" else "snr_db": 60, "taps": 1})
    counts(1, **settings, paths=lambda random: np.eye(2)[..., None])
    is_sending = abs(seen["sent"][0]) > 0
    assert not is_sending[:200].any() and not is_sending[-200:].any()
    assert np.mean(abs(seen["sent"][:, is_sending]) ** 2) == pytest.approx(0.5, rel=0.25)
    times = np.flatnonzero(is_sending)
    heard = seen["heard"][:, times] * np.exp(-0.5j * times)
    tone = abs(heard.mean(axis=1)) ** 2
    # Each antenna hears one transmit antenna, which has half of the signal's power.
    js_db = 10 * np.log10(tone / (2 * heard.var(axis=1)))
    assert (abs(js_db - 20) < 1.5).all() == (path == "white")
    assert (js_db > 0).all()


@pytest.mark.slow
@pytest.mark.parametrize("path, js_db", [("white", 9), ("faded", 8)])
def test_noise_as_an_own_jammer_does_what_a_barrage_jammer_does(path, js_db):
    settings = dict(REAL, rejection=False, ebn0_db=10, js_db=js_db, jammer_path=path)
    built_in = counts(1500, **settings)
    assert 0.05 < built_in.fer < 0.95 and overlap(counts(1500, **settings, jammer=noise), built_in)


@pytest.mark.parametrize(
    "settings, shape, frames",
    [
        (dict(scheme="turbo", fading="slow", k=64, ebn0_db=5), (1, 1, 1), 2000),
        (dict(k=64, taps=3, ebn0_db=-1, tx_antennas=1), (2, 1, 3), 2000),
        (dict(SPATIAL, scheme="vblast", k=64), (2, 2, 1), 1000),
        (dict(REAL, taps=2, rx_antennas=1, ebn0_db=3), (1, 2, 2), 150),
    ],
)
def test_rayleigh_taps_as_own_paths_do_what_the_built_in_fading_does(settings, shape, frames):
    built_in = counts(frames, **settings)
    scale = shape[2] ** -0.5
    own = counts(frames, **settings, paths=lambda random: scale * gaussian(random, *shape))
    assert 0.1 < built_in.fer < 0.9 and overlap(own, built_in)


def test_own_paths_are_the_channel_that_the_receiver_finds():
    taps = np.zeros((2, 2, 6), complex)
    taps[0, 0, 0], taps[0, 1, 2], taps[1, 0, 5], taps[1, 1, 1] = 1, 0.5j, -2, 1
    seen = []

    def estimator(burst):
        seen.append((burst.bins, burst.channel[:, :, 0]))
        return burst.channel

    settings = dict(REAL, ebn0_db=50, rejection=False, estimator=estimator)
    counts(1, **settings, paths=lambda random: taps)
    bins, found = seen[0]
    true = np.fft.fft(taps, 64)[..., bins]
    inner = abs(bins) < 20
    # The receiver chooses its own timing, and a gain for each antenna.
    ratios = [(each[:, 1] / each[:, 0])[:, inner] for each in (found, true)]
    assert ratios[0] == pytest.approx(ratios[1], abs=0.03)


def test_own_paths_may_change_their_length_and_serve_format_3():
    def late(random):
        return np.pad(np.eye(2)[..., None], [(0, 0), (0, 0), (random.integers(200), 0)])

    assert counts(8, mcs=16, snr_db=20, paths=late).fer == 0
    assert counts(8, mcs=16, snr_db=20, paths=lambda random: 0.01 * late(random)).fer == 1


def test_our_turbo_code_as_an_own_code_gives_the_built_in_counts():
    code = antijam.turbo_code(128, interleaver="random", relays=0)
    for settings in (dict(scheme="turbo", ebn0_db=1), dict(relay="repeat", ebn0_db=-4)):
        built_in = counts(200, k=128, **settings)
        assert built_in.bit_errors and counts(200, code=code, **settings) == built_in


def test_the_counts_with_hooks_are_the_same_for_any_number_of_threads():
    settings = dict(REAL, js_db=0, jammer=noise, paths=lambda random: gaussian(random, 2, 2, 2))
    alone, shared = (counts(300, threads, **settings, rejection=False) for threads in (1, 3))
    assert alone == shared and alone.bit_errors


def fails(*arguments):
    return 1 / 0


def uncoded(bits):
    return bits


@pytest.mark.parametrize(
    "settings, words",
    [
        (dict(jammer=fails, js_db=0), r"jammer test_hooks:fails raised ZeroDiv.* test_hooks.py:\d"),
        (dict(paths=fails), "paths test_hooks:fails raised"),
        (dict(prefilter=fails), "prefilter test_hooks:fails raised"),
        (dict(estimator=fails), "estimator test_hooks:fails raised"),
        (dict(detector=fails), "detector test_hooks:fails raised"),
        (dict(code=lab.Code(uncoded, fails)), "code Code: decode raised"),
        (dict(prefilter=lambda heard: sys.exit()), "raised SystemExit"),
        (dict(prefilter=lambda heard: None), "complex numbers, not NoneType"),
        (dict(prefilter=lambda heard: heard.T), r"the shape \(2, \d+\), not \(\d+, 2\)"),
        (dict(prefilter=lambda heard: heard * np.nan), "prefilter .* returned NaN"),
        (dict(jammer=lambda random, sent: sent, js_db=0), r"the shape \(\d+,\), not \(2, "),
        (dict(paths=lambda random: np.ones((2, 2))), r"\(2, 2, delays\) with 1 to 256 delays"),
        (dict(paths=lambda random: np.ones((2, 2, 18)), receiver="ideal"), "1 to 17 delays"),
        (dict(estimator=lambda burst: burst.grid), "estimator .* must return the shape"),
        (dict(detector=lambda burst: 1j * burst.llrs), "real numbers, not complex"),
        (dict(code=lab.Code(uncoded, uncoded)), "decode must return bits"),
        (dict(code=lab.Code(np.ravel, uncoded)), r"encode must take the shape \(1, 128\)"),
        (dict(code=uncoded), "must have encode and decode"),
    ],
)
def test_a_faulty_hook_is_named(settings, words):
    with pytest.raises(lab.HookError, match=words):
        counts(2, **{**REAL, "ebn0_db": 10, **settings})


@pytest.mark.parametrize(
    "settings, words",
    [
        (dict(jammer=fails, js_db=0), "jammer of your own needs a real receiver"),
        (dict(prefilter=fails), "prefilter needs a real receiver"),
        (dict(estimator=fails), "estimator needs a real receiver"),
        (dict(detector=fails), "detector needs a real receiver"),
        (dict(methods_off="whitening"), "methods_off needs a real receiver"),
        (dict(REAL, jammer=fails), "jammer needs exactly one level"),
        (dict(scheme="turbo", prefilter=fails), "cannot be used in the turbo scheme"),
        (dict(scheme="ffh", paths=fails), "cannot be used in the ffh scheme"),
        (dict(mcs=3, estimator=fails), "cannot be used in the mcs scheme"),
        (dict(mcs=3, code=lab.Code(fails, fails)), "cannot be used in the mcs scheme"),
        (dict(LINKS["sm"], detector=fails), "detector needs the ideal receiver"),
        (dict(paths=fails, doppler_hz=10), "paths needs slow fading"),
        (dict(paths=fails, fading="awgn"), "paths needs slow fading"),
        (dict(paths=fails, profile="epa"), "paths takes the place of profile"),
        (dict(code=lab.Code(uncoded, fails), relay="selective"), "none, amplify or repeat"),
        (dict(code=antijam.turbo_code(64, relays=0), k=512), "k must be 64"),
        (dict(paths="rayleigh"), "paths must be a function"),
        (dict(paths="no_such_module:paths"), "cannot be loaded: ModuleNotFoundError"),
    ],
)
def test_a_hook_that_cannot_apply_is_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        counts(1, **settings)


def test_a_hook_that_does_not_repeat_is_pointed_out():
    with pytest.warns(RuntimeWarning, match="paths .* gave two answers"):
        counts(1, k=64, paths=lambda random: gaussian(np.random, 2, 2, 1))


def test_the_commands_import_a_hook_and_name_a_failing_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "def same(heard):\n    return heard\n\ndef broken(heard):\n    return heard[7]\n"
    )
    line = "ber ofdm --receiver real --k 128 --ebn0 -1 --frames 16 --prefilter"
    ours, own = points(f"{line} none,mine:same")
    assert own["bit_errors"] == ours["bit_errors"] > 0
    assert ours["prefilter"] is None and own["prefilter"].startswith("mine:same@")
    said = command(f"{line} {tmp_path}/mine.py:broken", status=2).stderr
    assert "--prefilter mine:broken raised IndexError at mine.py:5" in said
    assert "Traceback" not in said
