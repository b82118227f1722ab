"""--radio-rate: radios and recordings that run at another rate than the link."""
import json
import signal

import numpy as np
import pytest
from scipy.signal import resample_poly, welch

from support import ROOT, command, points, slow
from virtual_radios import make_file, needs, on_air

ONE = "--antennas 1x1 --relays 0"


def samples_of(folder, name):
    return np.fromfile(folder / f"{name}.sigmf-data", np.complex64)


@pytest.mark.parametrize("link", [ONE, slow("--link ffh"), slow("--link vblast")])
def test_a_recording_at_another_rate_brings_both_rates(tmp_path, link):
    content = make_file(tmp_path, 300)
    command(f"tx --in original --out sent --radio-rate 2.4e6 {link}", cwd=tmp_path)
    described = json.loads((tmp_path / "sent.sigmf-meta").read_text())["global"]
    assert (described["core:sample_rate"], described["antijam:link"]["sample_rate"]) == (2.4e6, 1e6)
    samples = samples_of(tmp_path, "sent")[:: described["core:num_channels"]]
    hertz, density = welch(samples, 2.4e6, return_onesided=False)
    assert density[abs(hertz) > 0.6e6].max() < 1e-6 * density[abs(hertz) < 0.4e6].mean()
    assert "warning" not in command("rx --in sent --out copy", cwd=tmp_path).stderr
    assert (tmp_path / "copy").read_bytes() == content


def test_a_stored_recording_at_another_rate_decodes(tmp_path):
    command("rx --out copy --in", ROOT / "tests/formats/resampled-1", cwd=tmp_path)
    assert (tmp_path / "copy").read_bytes() == b"Sent at 1 MS/s, and stored at 1.5 MS/s.\n"


def test_a_file_that_scipy_resampled_is_read_beside_a_strong_neighbour(tmp_path):
    content = make_file(tmp_path, 600)
    command(f"tx --in original --out sent {ONE}", cwd=tmp_path)
    wide = resample_poly(samples_of(tmp_path, "sent"), 256, 125)
    wide += 25 * np.exp(2j * np.pi * 0.7e6 / 2.048e6 * np.arange(len(wide)))
    wide.astype(np.complex64).tofile(tmp_path / "wide.cf32")
    line = f"rx --in wide.cf32 --radio-rate 2.048e6 --rejection off --out copy --json {ONE}"
    counters = json.loads(command(line, cwd=tmp_path).stdout)
    assert (tmp_path / "copy").read_bytes() == content
    assert counters["samples"] == pytest.approx(len(samples_of(tmp_path, "sent")), abs=1)


def test_a_relays_recording_keeps_step_with_the_sources(tmp_path):
    make_file(tmp_path, 300)
    command("tx --in original --plain --out sent --radio-rate 1.5e6 --relay-delay 1", cwd=tmp_path)
    command("relay --in sent --out answer", cwd=tmp_path)
    counters = json.loads(command("rx --in sent --add answer --json", cwd=tmp_path).stdout)
    assert (counters["source_bursts"], counters["relay_bursts"]) == (5, 5)


def test_stress_measures_the_bursts_without_a_dc_offset_and_its_tone_jams(tmp_path):
    make_file(tmp_path, 600)
    command(f"tx --in original --plain --out sent --radio-rate 2e6 {ONE}", cwd=tmp_path)
    (samples_of(tmp_path, "sent") + np.complex64(0.5)).tofile(tmp_path / "heard.cf32")
    line = f"stress --in heard.cf32 --radio-rate 2e6 {ONE} --jammer tone --js 25"
    on, off = points(line, cwd=tmp_path)
    assert on["signal_power_db"] == pytest.approx(20 * np.log10(0.25), abs=0.5)
    assert on["fer"] == 0 and off["fer"] > 0.5


@pytest.mark.slow
@needs("type")
def test_timed_bursts_cross_a_relay_whose_radio_has_another_rate(tmp_path, start):
    content = make_file(tmp_path, 1200)
    link = "--antennas 1x1 --sample-rate 250e3 --max-cfo 1e3"
    destination = start(f"rx --json --out copy {link} {on_air('rx', 'loss_tx=200,loss_relay=90')}")
    place = on_air("relay", "model=b210,loss=90,time=1e9")
    relay = start(f"relay --json {link} --radio-rate 640e3 {place}").await_status()
    destination.await_status()
    sender = on_air("tx", "model=b210") + " --antennas 1x1 --sample-rate 250e3 --radio-rate 1e6"
    start(f"tx --in original --lead 0.2 {sender}").end()
    destination.end()
    counters = relay.end(signal.SIGINT)
    assert (tmp_path / "copy").read_bytes() == content
    assert [counters[name] for name in ("radio_late", "overflows", "clock_changes")] == [0, 0, 0]


@needs("driver")
@pytest.mark.slow
def test_an_oversampled_hackrf_reaches_an_rtlsdr(tmp_path, start):
    content = make_file(tmp_path, 3000)
    listener = on_air("rx", "model=rtlsdr,loss=85,dc=0.2", "driver")
    destination = start(f"rx --out copy --radio-rate 2.4e6 {ONE} {listener}").await_status()
    sender = on_air("tx", "model=hackrf", "driver")
    start(f"tx --in original --repair 0 --radio-rate 8e6 {ONE} {sender}").end()
    destination.end()
    assert (tmp_path / "copy").read_bytes() == content and "J/S none" in destination.said


@needs("type")
@pytest.mark.slow
def test_check_runs_through_the_resampler_and_passes_its_options_on(tmp_path, start):
    device = on_air("a", "model=b210,loopback=40")
    node = start(f"check --json --sample-rate 250e3 --radio-rate 600e3 --bandwidth 1e6 {device}")
    found = node.end()
    assert found["snr_db"] >= 25 and found["highest_rate"] == 250e3
    assert "--radio-rate 600000 --bandwidth 1000000" in found["options"]
