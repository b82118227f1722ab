"""Where real radios and their drivers differ from an ideal one, each on its virtual model."""
import json
import signal
import subprocess
import sys
import time

import pytest
from gnuradio import antijam
from gnuradio.antijam.radio.soapy import suited_port
from gnuradio.antijam.radio.soapy_sink import Backlog

from support import command, slow
from virtual_radios import PREAMBLE, make_file, needs, on_air, script

ONE = "--antennas 1x1 --relays 0"
# `heard` gives what a B210 hears of a sender, away from the beginning.
LISTENING = """
from gnuradio import soapy
from gnuradio.antijam.radio.soapy import Soapy
from gnuradio.antijam.radio.usrp import Usrp
warnings = []
def device(model, name="a"):
    return f"driver=antijam_virtual,air=air,taps=0,name={name},model={model}"
def ours(model, freq_hz=1e9, name="a", **settings):
    return Soapy(device(model, name), freq_hz, 1e6, warnings.append, **settings)
def stock(make, model, freq_hz=1e9, name="a"):
    block = make(device(model, name), "fc32", 1, "", "", [""], [""])
    block.set_sample_rate(0, 1e6), block.set_frequency(0, freq_hz)
    return block
def heard(samples, chain, listener):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(list(samples), True), *chain)
    graph.connect(listener, sink)
    graph.start()
    wait_until(lambda: chain[-1].nitems_read(0) > 0)
    first = listener.nitems_written(0) + 50000
    wait_until(lambda: sink.nitems_read(0) > first + 4000)
    graph.stop(), graph.wait(), graph.disconnect_all()
    return np.array(sink.data()[first : first + 4000])
def tone(hertz, amplitude=0.5):
    return amplitude * np.exp(2j * np.pi * hertz / 1e6 * np.arange(1000))
def level_db(samples, hertz, rate):
    return 20 * np.log10(abs(np.fft.fft(samples)[round(hertz / rate * len(samples))]))
"""


def listening(folder, source):
    return script(folder, LISTENING + source)[0]


FAILING_START = """
from gnuradio.antijam.cli import main
from gnuradio.antijam.radio import station
station.START_TIMEOUT_S = 0.5
uhd.usrp_source.set_antenna = lambda *_: time.sleep(0.6)
main("rx --freq 1e9 --device type=antijam_virtual,air=air,dead_after=0.5".split())
"""


@needs("type")
def test_a_radio_that_fails_to_start_ends_the_command(tmp_path):
    """It dies between being tuned and being started."""
    words = [sys.executable, "-c", PREAMBLE + FAILING_START]
    run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert run.returncode == 1 and "the radio could not be started" in run.stderr


@pytest.mark.parametrize(
    "device, words",
    [
        ("type=antijam_virtual,model=b210,master_clock_rate=40e6", "up to 30720000 on a B210"),
        ("driver=antijam_virtual,model=uhd", "RX 1 with driver=uhd"),
    ],
)
def test_two_channels_that_would_not_start_are_refused(device, words):
    antijam.check_radio(device, 1, 1, 1e6, 1e9)
    with pytest.raises(ValueError, match=words):
        antijam.check_radio(device, 2, 2, 1e6, 1e9)


@needs("driver")
def test_the_models_fail_to_start_as_those_radios_do(tmp_path):
    source = """
errors = []
for block in (radio("b", 2, more="model=b210,master_clock_rate=40e6"),
              soapy.source(device("uhd"), "fc32", 2, "", "", [""], [""])):
    try:
        block.start()
    except RuntimeError as error:
        errors.append(str(error))
print(json.dumps(errors))
"""
    clock, untimed = listening(tmp_path, source)
    assert "master clock" in clock and "timed start" in untimed


@pytest.mark.parametrize("device", ["addr=192.0.2.1", "addr0=192.0.2.1,addr1=192.0.2.2"])
def test_an_address_alone_names_a_usrp(device):
    """Only the text is read. No device is opened."""
    antijam.check_radio(device, 2, 2, 1e6, 1e9)
    for unnamed in ("addr=", "serial=1", "second_addr=192.0.2.1"):
        with pytest.raises(ValueError, match="addr="):
            antijam.check_radio(unnamed, 2, 2, 1e6, 1e9)


@needs("driver")
def test_each_radio_gets_the_filter_and_port_that_suit_it(tmp_path):
    source = """
found = {}
for model in ("hackrf", "pluto", "bladerf", "lime"):
    both = ours(model, 2.45e9, model)
    sink, source = both.sink(1, None), both.source(1, None)
    found[model] = [[each.get_bandwidth(0), each.get_antenna(0)] for each in (sink.tuned, source)]
found["b210"] = [radio("b", sends=sends, more="model=b210").get_bandwidth() for sends in (0, 1)]
found["x310"] = radio("x", more="model=x310").get_bandwidth()
given = Usrp("type=antijam_virtual,air=air,name=g", 1e9, 1e6, bandwidth_hz=3e6, rx_antenna="tx/rx")
source = given.source(1, None)
found["given"] = [source.get_bandwidth(), source.get_antenna()]
found["rounded"] = ours("pluto", bandwidth_hz=2.5e6).source(1, None).get_bandwidth(0)
print(json.dumps([found, warnings]))
"""
    found, warnings = listening(tmp_path, source)
    assert found == {
        "hackrf": [[1.75e6, "TX/RX"]] * 2,
        "pluto": [[1e6, "A"], [1e6, "A_BALANCED"]],
        "bladerf": [[1e6, "TX"], [1e6, "RX"]],
        "lime": [[5e6, "BAND2"], [1.4001e6, "LNAH"]],
        "b210": [1e6, 1e6],
        "x310": 160e6,
        "given": [3e6, "TX/RX"],
        "rounded": 3e6,
    }
    for words in ("give --radio-rate 8e6", "rx_antenna is LNAH", "bandwidth_hz is 3000000"):
        assert words in str(warnings)


def test_a_limesdrs_port_follows_the_frequency_and_a_minis_is_left_to_its_driver():
    ports = ["NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2"]
    chosen = [suited_port(ports, hertz, False) for hertz in (433e6, 915e6, 2.45e9)]
    assert chosen == ["LNAL", "LNAW", "LNAH"]
    assert suited_port(["NONE", "BAND1", "BAND2", "Auto"], 2.45e9, True) is None


@needs("driver")
def test_a_wide_filter_lets_a_neighbour_in_and_a_wrong_port_costs_signal(tmp_path):
    source = """
def level(hertz, rate, freq_hz, **settings):
    name = f"r{len(levels)}"
    sink = Soapy(device("bladerf"), freq_hz, 1e6).sink(1, 45)
    listener = Soapy(device("lime", name), freq_hz, rate / 4, radio_rate=rate, **settings)
    return level_db(heard(tone(hertz), [sink], listener.source(1, None)), hertz, rate)
levels = []
levels += [level(1e5, 4e6, 2.45e9), level(1e5, 4e6, 2.45e9, rx_antenna="LNAL")]
def neighbour(**settings):
    sink = Soapy(device("bladerf"), 1e9, 4e6).sink(1, 45)
    b210 = "type=antijam_virtual,air=air,taps=0,name=b"
    listener = Usrp(b210, 1e9, 1e6, radio_rate=4e6, **settings)
    return level_db(heard(tone(3e5), [sink], listener.source(1, None)), 1.2e6, 4e6)
print(json.dumps(levels + [neighbour(bandwidth_hz=56e6), neighbour()]))
"""
    suited, wrong, wide, narrow = listening(tmp_path, source)
    assert suited - wrong == pytest.approx(30, abs=2) and wide - narrow > 30


@needs("driver")
def test_a_hackrf_sends_images_unless_it_is_oversampled(tmp_path):
    source = """
listener, ratios = radio("b", more="loss=90", rate=4e6), []
for rate in (None, 8e6):
    chain = [antijam.resampler(1e6, rate)] if rate else []
    samples = heard(tone(3e5), [*chain, ours("hackrf", radio_rate=rate).sink(1, None)], listener)
    ratios.append(level_db(samples, -7e5, 4e6) - level_db(samples, 3e5, 4e6))
print(json.dumps(ratios))
"""
    plain, oversampled = listening(tmp_path, source)
    # A held sample has the spectrum sin(x) / x, so the image is 3/7 of the tone.
    assert plain == pytest.approx(-7.4, abs=1) and oversampled < -40


@needs("driver")
def test_a_hackrfs_amplifier_stays_off_unless_it_is_asked_for(tmp_path):
    source = """
found = []
for gain_db in (None, 60):
    del warnings[:]
    source = ours("hackrf", radio_rate=8e6).source(1, gain_db)
    found.append([source.get_gain(0, "AMP"), list(warnings)])
print(json.dumps(found))
"""
    usual, (amplifier_db, warnings) = listening(tmp_path, source)
    assert usual == [0, []] and amplifier_db == 14 and "can damage" in warnings[0]


@needs("driver")
@pytest.mark.parametrize("model", ["pluto", slow("hackrf")])
def test_a_sample_beyond_full_scale_is_limited_where_the_driver_would_wrap_it(tmp_path, model):
    source = f"""
listener = radio("b", more="loss=100,dc=0")
def level(sink, part):
    return heard([part] * 100, [sink], listener).mean()
half = level(ours("{model}").sink(1, None), 0.5)
limited = level(ours("{model}").sink(1, None), 1.25)
bare = stock(soapy.sink, "{model}")
bare.set_gain(0, bare.get_gain_range(0).maximum() - 39.75)
print(json.dumps([abs(limited / half), abs(level(bare, 1.25) / half)]))
"""
    assert listening(tmp_path, source) == pytest.approx([2, 1.5], abs=0.05)


@needs("driver")
def test_two_radios_of_20_ppm_find_each_other_by_default(tmp_path, start):
    content = make_file(tmp_path, 600)
    ends = on_air("rx", "model=pluto,ppm=-20", "driver"), on_air("tx", "model=b210,ppm=20")
    destination = start(f"rx --out copy {ONE} {ends[0]} --freq 2.45e9").await_status()
    start(f"tx --in original {ONE} {ends[1]} --freq 2.45e9").end()
    destination.end()
    assert (tmp_path / "copy").read_bytes() == content and "offset 9" in destination.said


@needs("driver")
@pytest.mark.parametrize("model, lost", [("rtlsdr", 0), ("pluto", 0), ("bladerf", 2 * 13107)])
def test_overflows_are_counted_and_only_true_times_are_believed(tmp_path, model, lost):
    device = on_air("a", f"model={model},overflow_every=100000,overflow_lose=13107", "driver")
    run = command(f"rx --json --duration 0.25 {ONE} {device}", cwd=tmp_path, status=1)
    counters = json.loads(run.stdout)
    assert (counters["overflows"], counters["samples_lost"]) == (2, lost)


@pytest.mark.slow
@needs("driver")
@pytest.mark.parametrize("model", ["hackrf", "pluto"])
def test_an_underflow_of_a_soapy_radio_fails_tx(tmp_path, start, model):
    """The virtual HackRF reports it, and the virtual Pluto does not."""
    make_file(tmp_path, 60 * 600)
    node = start(f"tx --in original --plain --json {ONE} {on_air('a', f'model={model}', 'driver')}")
    node.await_status("sent [1-9]").process.send_signal(signal.SIGSTOP)
    time.sleep(1.5)
    assert node.end(signal.SIGCONT, status=1)["radio_underflows"] >= 1 and "ran dry" in node.said


@pytest.mark.parametrize(
    "away_s, writing_s, is_dry",
    [(0, 0.01, False), (0, 0.05, False), (0.011, 0, True), (0.009, 0, False), (0, 1, True)],
)
def test_a_radio_is_overdue_only_if_the_host_kept_it_waiting(away_s, writing_s, is_dry):
    """Each write gives 10 ms of samples."""
    backlog, period = Backlog(1e6), away_s + writing_s
    found = [backlog.has_run_dry(n * period, n * period + writing_s, 10000) for n in range(1000)]
    assert any(found) == is_dry


@needs("driver")
@pytest.mark.parametrize(
    "options, argument, model, words",
    [
        ("--rx-gain 112", "driver", "hackrf", "--rx-gain must be from 0 to 111"),
        ("--bandwidth 1e6", "driver", "hackrf", "--bandwidth must be from 1750000 to 28000000"),
        ("--rx-antenna LNAX", "driver", "lime", "--rx-antenna must be LNAL or LNAH or LNAW"),
        ("--bandwidth nan", "type", "b210", "--bandwidth must be from 200000 to 56000000"),
        ("--radio-rate 3e6", "type", "x310", "--radio-rate must be one that the radio can make"),
        ("--radio-rate 0", "type", "b210", "--radio-rate must be from 1000 to 1000000000"),
    ],
)
def test_a_front_end_setting_is_refused_by_name(tmp_path, options, argument, model, words):
    line = f"rx {options} {on_air('a', f'model={model}', argument)}"
    assert words in command(line, cwd=tmp_path, status=2).stderr


LONE_BURST = """
sink = radio("a", sends=True, more="model=b210", rate=250e3)
listener, (graph, source) = radio("b", rate=250e3), sending(sink, rate=250e3)
graph.connect(listener, blocks.null_sink(8))
graph.start()
def stood_still():
    source.send(b"x")
    longest, still, last = 0, 0, None
    for _ in range(60):
        time.sleep(0.01)
        still = still + 1 if last == (last := listener.nitems_written(0)) else 0
        longest = max(longest, still)
    return longest
wait_until(lambda: listener.nitems_written(0) > 150000)
print(json.dumps([min(stood_still() for _ in range(3))]))
graph.stop(), graph.wait()
"""


@needs("type")
def test_the_air_goes_on_after_a_lone_burst(tmp_path):
    """The count is in polls of the receiver, 10 ms apart. A wait of half a second would be over
    40."""
    assert script(tmp_path, LONE_BURST)[0][0] < 25
