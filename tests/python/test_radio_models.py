"""The nodes on virtual radios that are as awkward as real ones."""
import json
import signal
from unittest import mock

import pytest
from gnuradio import antijam

from support import command, slow
from virtual_radios import make_file, needs, on_air, script

pytestmark = needs("type")

CUT_OFF = """
def tags(length):
    time = pmt.make_tuple(pmt.from_uint64(100), pmt.from_double(0.5))
    return [gr.python_to_tag({"offset": 0, "key": pmt.intern(key), "value": value})
            for key, value in (("tx_time", time), ("packet_len", pmt.from_long(length)))]
sink, listener = radio("a", sends=True, more="model=b210"), radio("b", more="loss=90")
def loud_samples(graph):
    heard = blocks.vector_sink_c()
    graph.connect(listener, blocks.head(8, 1000000), heard)
    sink.set_time_now(uhd.time_spec(100.0))
    graph.run()
    loud = np.flatnonzero(np.abs(heard.data()) > 0.07)
    return int(loud[-1] + 1 - loud[0])
bare = gr.top_block()
bare.connect(blocks.vector_source_c([0.5] * 1000, tags=tags(1000)), sink)
ours, source = sending(sink, lead_s=0.3)
source.send(b"one frame"), source.finish()
length = antijam.describe_link(antijam.turbo_code(relays=0), antijam.ofdm_waveform(tx_antennas=1))
print(json.dumps([loud_samples(bare), length["burst_lengths"][0] - loud_samples(ours)]))
"""


def test_a_b210_cuts_off_a_bursts_end_unless_zeros_follow(tmp_path):
    (bare, missing), _ = script(tmp_path, CUT_OFF)
    assert bare == 1000 - 17 and missing < 4


FILL = """
sink = radio("a", 2, True, "model=b210", {rate})
graph, source = sending(sink, 2, {rate}, relays=1, lead_s={lead_s})
reports = blocks.message_debug()
graph.msg_connect(sink, "async_msgs", reports, "store")
source.send(bytes(60 * {frames})), source.finish()
graph.run()
events = [pmt.cdr(reports.get_message(i)) for i in range(reports.num_messages())]
entry = lambda event, key: pmt.to_python(pmt.dict_ref(event, pmt.intern(key), pmt.PMT_NIL))
acks = [each for each in events if "burst_ack" in str(each) and not entry(each, "channel")]
ends = [sum(entry(each, "time_spec")) for each in acks]
# Until the source is a lead ahead, a busy host can still make it skip.
steady = ends[40 + round(2 * {lead_s} * {rate} / 5600):]
print(json.dumps([len(ends), len(steady) / (round((steady[-1] - steady[0]) * {rate} / 5600) + 1)]))
"""


@pytest.mark.parametrize("lead_s, frames", [(0.1, 300), (1, 500)])
@pytest.mark.slow
def test_a_source_fills_its_slots_on_a_b210(tmp_path, lead_s, frames):
    """The usual lead at 1 and at 10 MS/s, slowed down so that a busy host keeps up."""
    (sent, filled_share), _ = script(tmp_path, FILL.format(rate=5e5, lead_s=lead_s, frames=frames))
    assert sent >= 0.99 * frames and filled_share >= 0.99


LATE = """
sink = radio("a", 2, True, "model={model}", 2.5e6)
readings = iter([True] * 10)
def clock():
    now = sink.get_time_now().get_real_secs() - 0.9 * next(readings, False)
    return int(now), now % 1
sink.set_time_now(uhd.time_spec(50.0))
graph, source = sending(sink, 2, 2.5e6, clock=clock)
reports = blocks.message_debug()
graph.msg_connect(sink, "async_msgs", reports, "store")
source.send(bytes(60 * 10)), source.finish()
graph.run()
events = map(reports.get_message, range(reports.num_messages()))
late = [each for each in events if "time_error" in str(each)]
print(json.dumps([len(late), source.counters()]))
"""


@pytest.mark.parametrize("model, reports_each", [("generic", 1), ("b210", 2), ("x310", 4)])
def test_a_late_burst_counts_once_however_often_it_is_reported(tmp_path, model, reports_each):
    (reports, counters), said = script(tmp_path, LATE.format(model=model))
    # The flowgraph may end before the last burst's reports are stored.
    assert 9 * reports_each <= reports <= 10 * reports_each and counters["radio_late"] == 10
    assert said.count("reached the radio late") == 1


@pytest.mark.parametrize("model", ["b210", "x310"])
def test_packets_lost_on_the_way_to_the_radio_fail_tx(tmp_path, model):
    make_file(tmp_path, 60 * 30)
    line = f"tx --in original --plain --json {on_air('tx', f'model={model},drop_every=7')}"
    run = command(line, cwd=tmp_path, status=1)
    assert json.loads(run.stdout)["radio_lost_packets"] == 2 * 30 // 7
    assert "packets were lost on the way" in run.stderr


SETTINGS = """
found = {}
for model in ("b210", "b205mini", "x310", "n310"):
    sink, source = (radio(model, 1, sends, "model=" + model, 2.5e6) for sends in (True, False))
    found[model] = [sink.get_gain(), source.get_gain()]
    found[model].append(antijam.set_up_usrp(sink, 1e9, 2.5e6, 20).get_gain())
print(json.dumps(found))
"""


@pytest.mark.parametrize("ports, chosen", [(["TX/RX", "RX2"], ["RX2"] * 2), (["RX1", "RX2"], [])])
def test_a_twinrx_keeps_an_antenna_for_each_channel(ports, chosen):
    block = mock.Mock()
    block.input_signature().max_streams.return_value = 0
    block.output_signature().max_streams.return_value = 2
    for getter in (block.get_gain_range, block.get_freq_range):
        getter.return_value = mock.Mock(start=lambda: 0, stop=lambda: 6e9)
    block.get_samp_rate.return_value = block.get_clock_rate.return_value = 1e6
    block.get_center_freq.return_value, block.get_gain.return_value = 1e9, 30
    block.get_antennas.return_value = ports
    antijam.set_up_usrp(block, 1e9, 1e6, 30)
    assert [call.args[0] for call in block.set_antenna.call_args_list] == chosen


def test_default_gains_are_modest_on_every_model_and_given_ones_hold(tmp_path):
    assert script(tmp_path, SETTINGS)[0] == {
        "b210": [50, 40, 20],
        "b205mini": [50, 40, 20],
        "x310": [0, 17, 20],
        "n310": [pytest.approx(25.25, abs=0.3), 39, 20],
    }


@pytest.mark.parametrize(
    "line, model, words",
    [
        ("tx --in /dev/null --tx-gain 50", "x310", "--tx-gain must be from 0 to 31.5, not 50"),
        ("rx --freq 7e9", "x310", "--freq must be from 1e+07 to 6e+09 on this radio"),
        ("tx --in /dev/null --freq 5e6", "x310", "--freq must be from 1e+07"),
        ("rx --sample-rate 3e6", "x310", "--sample-rate must be one that the radio can make"),
        ("rx --antennas 2x2", "b205mini", "--antennas must have RX from 1 to 1"),
        ("tx --in /dev/null --link sm", "b205mini", "--antennas must have TX from 1 to 1"),
        ("relay --link ffh", "b210", "the ffh link has none"),
        ("rx --m 8", "b210", "--m cannot be given for the ofdm link"),
        ("rx", "b300", "model must be one of"),
    ],
)
def test_a_setting_that_the_radio_cannot_take_is_refused_by_name(tmp_path, line, model, words):
    name, _, rest = line.partition(" ")
    run = command(f"{name} {on_air('a', f'model={model}')} {rest}", cwd=tmp_path, status=2)
    assert words in run.stderr


@pytest.mark.parametrize("rate, is_odd", [("1e6", True), ("1.25e6", False)])
def test_an_odd_decimation_is_warned_of_with_a_better_rate(tmp_path, rate, is_odd):
    line = f"rx --duration 0.01 --sample-rate {rate} {on_air('a', 'model=n310')}"
    said = command(line, cwd=tmp_path, status=1).stderr
    assert ("--sample-rate 1000000 needs an odd decimation" in said) == is_odd
    assert ("1250000 does not" in said) == is_odd


@pytest.mark.slow
@pytest.mark.parametrize("model", ["x310", "n310"])
def test_the_demo_runs_on_other_models(tmp_path, model):
    content = make_file(tmp_path, 20000)
    command(f"demo --radio virtual --model {model} --in original --out copy", cwd=tmp_path)
    assert (tmp_path / "copy").read_bytes() == content


def test_three_radios_with_one_channel_need_no_antennas_option(tmp_path, start):
    content = make_file(tmp_path, 6000)
    model = "model=b205mini"
    destination = start(
        f"rx --json --out copy {on_air('rx', f'{model},loss_tx=130,loss_relay=95')}"
    )
    relay = start(f"relay --json {on_air('relay', f'{model},loss=92')}").await_status()
    destination.await_status()
    start(f"tx --in original {on_air('tx', model)}").end()
    counters = destination.end()
    assert (tmp_path / "copy").read_bytes() == content and counters["frames_direct"] == 0
    assert relay.end(signal.SIGINT)["radio_late"] == 0 and "--antennas is 1x1" in relay.said


@pytest.mark.parametrize(
    "link, model",
    [
        ("--link ffh --bands 4 --frame-bytes 100 --sample-rate 2e6", "b205mini"),
        slow("--link sm --antennas 4x4 --sample-rate 1.25e6", "n310"),
        ("--link vblast", "b210"),
    ],
)
def test_every_link_carries_a_file_between_radios(tmp_path, start, link, model):
    content = make_file(tmp_path, 1000)
    destination = start(f"rx --out copy {link} {on_air('rx', f'model={model},loss=90')}")
    destination.await_status()
    start(f"tx --in original {link} {on_air('tx', f'model={model},ppm=2')}").end()
    destination.end()
    assert (tmp_path / "copy").read_bytes() == content


@needs("driver")
@pytest.mark.parametrize(
    "sender, listener",
    [
        (on_air("tx", "model=hackrf", "driver"), on_air("rx", "model=rtlsdr,loss=85", "driver")),
        slow(on_air("tx", "model=pluto", "driver"), on_air("rx", "model=b210") + " --antennas 1x2"),
        slow(on_air("tx", "model=b205mini"), on_air("rx", "model=pluto,loss=90", "driver")),
    ],
    ids=["hackrf-rtlsdr", "pluto-b210", "b205mini-pluto"],
)
def test_a_soapy_radio_is_either_end_of_a_link(tmp_path, start, sender, listener):
    """Without repair, so that a burst left in the driver at the end would show."""
    content = make_file(tmp_path, 3000)
    destination = start(f"rx --out copy {listener}").await_status()
    start(f"tx --in original --repair 0 {sender}").end()
    destination.end()
    assert (tmp_path / "copy").read_bytes() == content


@needs("driver")
@pytest.mark.parametrize(
    "line, model, words",
    [
        ("relay", "pluto", "a relay needs timed bursts"),
        ("check", "pluto", "needs timed bursts"),
        ("tx --in /dev/null", "rtlsdr", "--device cannot send"),
        ("rx --freq 2.45e9", "rtlsdr", "--freq must be from 2.4e+07 to 1.766e+09"),
        ("rx --sample-rate 5e6", "rtlsdr", "--sample-rate must be one that the radio can make"),
        ("rx --sample-rate 2.4e6", "hackrf", "can make, such as 2000000, not 2400000"),
        ("tx --in /dev/null --tx-gain 70", "hackrf", "--tx-gain must be from 0 to 61"),
    ],
)
def test_what_a_soapy_radio_cannot_do_is_refused(tmp_path, line, model, words):
    name, _, rest = line.partition(" ")
    device = on_air("a", f"model={model}", "driver")
    assert words in command(f"{name} {device} {rest}", cwd=tmp_path, status=2).stderr


CLOCK_SET = """
waveform = antijam.ofdm_waveform(tx_antennas=1, sample_rate=1e6)
link = antijam.turbo_code(), waveform, antijam.slot_plan(relay_delay=60)
place = "model=b210,loss=90,time=100"
heard, answers = radio("relay", more=place), radio("relay", sends=True, more=place)
sink = radio("source", sends=True, more="model=b210,time=100")
graph, source = sending(sink, relays=1)
relay = antijam.relay_node(*link, rx_antennas=1, output="bursts")
destination = antijam.destination_node(*link, rx_antennas=1)
graph.connect(heard, relay, answers)
graph.msg_connect(answers, "async_msgs", relay, "radio")
listener = radio("destination", more="loss_relay=90,loss_source=200")
graph.connect(listener, destination)
def let_pass(seconds):
    end = listener.nitems_written(0) + seconds * 1e6
    wait_until(lambda: listener.nitems_written(0) > end)
graph.start()
for time_s in (100, {time_s}):
    for block in (heard, sink) if time_s != 100 else ():
        block.set_time_now(uhd.time_spec(float(time_s)))
    let_pass(0.4)
    source.send(bytes(60 * 10))
    let_pass(0.9)
graph.stop(), graph.wait()
print(json.dumps([each.counters() for each in (source, relay, destination)]))
"""


@pytest.mark.parametrize("time_s", [0, 1e9])
@pytest.mark.slow
def test_source_and_relay_follow_a_clock_that_is_set(tmp_path, time_s):
    (source, relay, destination), _ = script(tmp_path, CLOCK_SET.format(time_s=time_s))
    assert destination["relay_bursts"] == 20
    assert (source["clock_changes"], relay["clock_changes"], relay["overflows"]) == (1, 1, 0)


OTHER_RATE = """
graph, source = sending(radio("a", sends=True, more="model=b210"), rate=20e6)
source.send(b"one frame"), source.finish()
graph.run()
"""


def test_a_source_reports_a_radio_at_another_rate(tmp_path):
    assert "a rate of 1e+06 samples a second" in script(tmp_path, OTHER_RATE)[1]


SCRIPT_ENDINGS = {
    "stopped": "graph.stop(), graph.wait()",
    "left running": "",
    "destroyed while running": "del graph, source",
    "kept by a cycle": "graph.stop(), graph.wait()\nholder.append(graph)",
}


@pytest.mark.parametrize("ending", SCRIPT_ENDINGS)
def test_a_script_may_end_with_bursts_still_in_the_radio(tmp_path, ending):
    start = """
sink, holder = radio("a", sends=True, rate=250e3), []
graph, source = sending(sink, rate=250e3, clock=lambda holder=holder: sink.get_time_now())
source.send(bytes(120000))
graph.start()
wait_until(lambda: source.counters()["frames_sent"] > 30)
"""
    script(tmp_path, start + SCRIPT_ENDINGS[ending] + "\ntime.sleep(0.3)")


@pytest.mark.parametrize("model, loss_db", [("b210", 40), ("x310", 50)])
@pytest.mark.slow
def test_check_finds_settings_with_which_a_file_then_crosses(tmp_path, start, model, loss_db):
    # The rate is low enough for a busy host, and the radio's link carries no higher one.
    device = on_air("a", f"model={model},loopback={loss_db},link_rate=7e5")
    node = start(f"check --json --sample-rate 5e5 {device}")
    found = node.end()
    assert node.said.split("gains ")[1].startswith("0 and")
    assert found["snr_db"] >= 25 and found["peak"] <= 0.5 and found["relay_delay"] >= 2
    assert found["highest_rate"] == 5e5 and "1 MS/s: samples were lost" in node.said

    content, words = make_file(tmp_path, 600), found["options"].split()
    options = dict(zip(words[::2], words[1::2]))

    def without(name):
        return " ".join(f"{key} {value}" for key, value in options.items() if key != name)

    place = f"model={model},taps=0,loss={loss_db + 60}"
    destination = start(
        f"rx --out copy --antennas 1x1 {on_air('rx', place)} {without('--tx-gain')}"
    )
    destination.await_status()
    start(f"tx --in original --antennas 1x1 {on_air('tx', place)} {without('--rx-gain')}").end()
    destination.end()
    assert (tmp_path / "copy").read_bytes() == content


@pytest.mark.slow
def test_check_fails_when_samples_are_lost_at_the_rate_asked_for(tmp_path):
    device = on_air("a", "model=b210,loopback=40,link_rate=5e5")
    run = command(f"check --json {device}", cwd=tmp_path, status=1)
    assert json.loads(run.stdout)["highest_rate"] is None
    assert "did not keep up with --sample-rate 1000000" in run.stderr


@pytest.mark.parametrize(
    "place, words, status",
    [
        slow("model=b210", "does not hear itself well enough, up to 74.75 dB", 1),
        ("model=x310,loopback=0", "clips even at its lowest gain", 1),
    ],
)
def test_check_says_what_is_wrong_with_the_cable(tmp_path, place, words, status):
    assert words in command(f"check {on_air('a', place)}", cwd=tmp_path, status=status).stderr


def test_check_has_no_default_frequency(tmp_path):
    run = command("check --device type=antijam_virtual,air=air", cwd=tmp_path, status=2)
    assert "--freq must be given" in run.stderr


RETUNE = """
sink = radio("a", sends=True, more="model={model}")
listener = radio("b", more="model={model},loss=70,dc=0")
sink.set_center_freq({freq_hz})
start = pmt.make_tuple(pmt.from_uint64(100), pmt.from_double(0.1))
tags = [gr.python_to_tag({{"offset": 0, "key": pmt.intern(key), "value": value}})
        for key, value in (("tx_time", start), ("packet_len", pmt.from_long(10**6)))]
class Tuner(gr.sync_block):
    # While this block works, the air cannot get further ahead than the buffers allow.
    def __init__(self):
        super().__init__("tuner", [np.complex64], None)
        self.asked_at = None
    def work(self, inputs, outputs):
        if self.asked_at is None and self.nitems_read(0) > 200000:
            self.asked_at = listener.get_time_now().get_real_secs()
            listener.set_command_time(uhd.time_spec(self.asked_at + 0.3))
            listener.set_center_freq({freq_hz})
        return len(inputs[0])
graph, heard, tuner, head = gr.top_block(), blocks.vector_sink_c(), Tuner(), blocks.head(8, 700000)
graph.connect(blocks.vector_source_c([0.5] * 10**6, tags=tags), sink)
graph.connect(listener, head, heard)
graph.connect(head, tuner)
# Last, so that a busy host does not make the burst late.
listener.set_time_now(uhd.time_spec(100.0))
sink.set_time_now(uhd.time_spec(100.0))
graph.run()
first = sum(pmt.to_python(next(t.value for t in heard.tags() if str(t.key) == "rx_time")))
level = np.abs(heard.data())
print(json.dumps([first + np.argmax(level > level[-1000:].mean() / 2) / 1e6 - tuner.asked_at]))
"""


@pytest.mark.parametrize(
    "model, freq_hz, earliest_s, latest_s",
    [("x310", 1.01e9, 0.3004, 0.3006), ("b210", 1.01e9, 0.003, 0.05), ("b210", 1.2e9, 0.053, 0.1)],
)
@pytest.mark.slow
def test_only_an_x310_tunes_at_a_set_time(tmp_path, model, freq_hz, earliest_s, latest_s):
    """A listener moves to a sender's frequency, by a command for 0.3 s later."""
    (heard_after_s,), _ = script(tmp_path, RETUNE.format(model=model, freq_hz=freq_hz))
    assert earliest_s <= heard_after_s <= latest_s
