"""The nodes as processes on virtual USRPs, through the stock gr-uhd blocks."""
import csv
import json
import random
import signal
import subprocess
import sys

import pytest

from support import command
from virtual_radios import needs

pytestmark = needs("type")

FRAME = 60
# The source's burst alone is mostly not enough at the destination.
PLACES = {
    "tx": "ppm=2",
    "relay": "ppm=-1,taps=9,loss=97",
    "rx": "ppm=-2,taps=9,loss_tx=121,loss_relay=113",
}


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        self.sent = []

    def start(self, role, more="", device=""):
        words = (
            f"antijam {role} --freq 2.45e9 --json --device"
            f" type=antijam_virtual,air=air,name={role},{PLACES[role]},{device} {more}"
        )
        process = subprocess.Popen(
            words.split(),
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.processes.append(process)
        self.await_line(process, lambda line: True)
        return process

    def await_line(self, process, condition):
        """Reads the live status until a line meets the condition."""
        lines = []
        for line in process.stderr:
            lines.append(line)
            if line.lstrip("OUL").startswith(("sent", "heard", "delivered")) and condition(line):
                return
        raise AssertionError("".join(lines))

    def send(self, frames, more="", device=""):
        generator = random.Random(len(self.sent))
        new = [generator.randbytes(FRAME) for _ in range(frames)]
        self.sent += new
        (self.folder / "original").write_bytes(b"".join(new))
        return self.start("tx", f"--in original --plain {more}", device)

    def listen(self, more="", device=""):
        return self.start("rx", f"--out copy --log log.csv {more}", device)

    def let_air_pass(self):
        """Long enough for the relay's last answer and the destination's window."""
        command(
            "rx --freq 1e9 --duration 0.3 --device type=antijam_virtual,air=air,name=timer",
            cwd=self.folder,
            status=1,
        )

    def received(self):
        """The numbers of the frames that came. Each must be one that was sent, and in order."""
        content = (self.folder / "copy").read_bytes()
        numbers = [
            self.sent.index(content[at : at + FRAME]) for at in range(0, len(content), FRAME)
        ]
        assert numbers == sorted(set(numbers))
        return numbers


def counters(process, ending=signal.SIGINT):
    if ending:
        process.send_signal(ending)
    return json.loads(process.communicate(timeout=300)[0])


@pytest.fixture
def bench(tmp_path):
    made = Bench(tmp_path)
    yield made
    for process in made.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_device_time_of_1e9_seconds_and_numbers_that_wrap(bench):
    destination, relay = bench.listen(device="time=1e9"), bench.start(
        "relay", device="time=1000000000.7"
    )
    source = counters(bench.send(200, "--first-sequence 65450", "time=1e9"), None)
    bench.let_air_pass()
    relay, destination = counters(relay), counters(destination)
    assert bench.received() == list(range(200))
    assert (
        source["radio_late"]
        == relay["radio_late"]
        == relay["frames_late"]
        == destination["restarts"]
        == 0
    )
    assert destination["frames_direct"] < 100 and destination["relay_bursts"] == 200
    with open(bench.folder / "log.csv") as log:
        rows = list(csv.DictReader(log))
    assert [int(row["sequence"]) for row in rows] == [
        number % 65536 for number in range(65450, 65650)
    ]
    assert float(rows[-1]["cfo_hz"]) == pytest.approx(4e-6 * 2.45e9, abs=50)


@pytest.mark.parametrize("where", ["relay", "rx"])
@pytest.mark.slow
def test_the_link_recovers_from_overflows(bench, where):
    overflows = "overflow_every=700000,overflow_lose=30011"
    destination, relay = bench.listen(device=overflows * (where == "rx")), bench.start(
        "relay", device=overflows * (where == "relay")
    )
    counters(bench.send(400), None)
    bench.let_air_pass()
    relay, destination = counters(relay), counters(destination)
    hit, spared = (relay, destination) if where == "relay" else (destination, relay)
    assert (
        hit["overflows"] >= 3
        and hit["samples_lost"] == 30011 * hit["overflows"]
        and spared["overflows"] == 0
    )
    numbers = bench.received()
    assert 340 <= len(numbers) < 400 and numbers[-1] >= 390
    assert (
        numbers[-1] - numbers[0] + 1 - len(numbers)
        <= destination["frames_lost"]
        <= 400 - len(numbers)
    )
    assert relay["radio_late"] == 0


@pytest.mark.slow
def test_a_relay_that_is_killed_and_restarted_helps_again(bench):
    destination, relay = bench.listen(), bench.start("relay")
    source = bench.send(10**5)
    bench.await_line(destination, lambda line: not line.startswith("delivered 0"))
    relay.kill()
    bench.await_line(destination, lambda line: "lost 0" not in line)
    relay = bench.start("relay")
    bench.await_line(relay, lambda line: int(line.split("forwarded ")[1].split(",")[0]) > 100)
    sent = counters(source)["frames_sent"]
    bench.let_air_pass()
    destination = counters(destination)
    numbers = bench.received()
    assert (
        numbers[-50:] == list(range(numbers[-1] - 49, numbers[-1] + 1)) and numbers[-1] > sent - 100
    )
    assert 0 < numbers[-1] + 1 - len(numbers) <= destination["frames_lost"]
    assert destination["relay_bursts"] < destination["source_bursts"]


@pytest.mark.slow
def test_a_restarted_source_is_followed(bench):
    destination, relay = bench.listen(), bench.start("relay")
    for _ in range(2):
        counters(bench.send(100, "--first-sequence 0"), None)
        # A relay is deaf while it sends, and on a busy machine the air may still be at its last
        # answers when the next source has started.
        bench.let_air_pass()
    assert counters(relay)["frames_forwarded"] == 200
    destination = counters(destination)
    assert (destination["restarts"], destination["frames_lost"]) == (1, 0)
    assert bench.received() == list(range(200))


@pytest.mark.parametrize("lead", [0.002, 0])
@pytest.mark.slow
def test_with_too_short_a_delay_the_relay_stays_silent_and_counts(bench, lead):
    link = "--relay-delay 0"
    destination, relay = bench.listen(link, "loss_tx=105"), bench.start(
        "relay", f"{link} --lead {lead}"
    )
    counters(bench.send(100, link), None)
    bench.let_air_pass()
    relay, destination = counters(relay), counters(destination)
    assert relay["frames_late"] + relay["radio_late"] == 100 - destination["relay_bursts"] >= 90
    assert bench.received() == list(range(100))


@pytest.mark.slow
def test_single_antenna_radios_carry_a_file_under_a_tone_added_in_baseband(bench):
    link = "--antennas 1x1"
    destination, relay = bench.listen(
        f"{link} --jammer tone --jammer-freq 1e5 --record heard", "loss_tx=110,loss_relay=110"
    ), bench.start("relay", link)
    counters(bench.send(100, link), None)
    bench.let_air_pass()
    counters(relay), counters(destination)
    assert bench.received() == list(range(100))
    command("rx --in heard.sigmf-meta --out again", cwd=bench.folder)
    assert (bench.folder / "again").read_bytes() == (bench.folder / "original").read_bytes()


DEVICE = """
import time
import numpy as np
import pmt
from gnuradio import antijam, blocks, gr, uhd
def radio(make, name, channels=1, *more):
    arguments = uhd.stream_args("fc32", channels=list(range(channels)))
    block = make("type=antijam_virtual,air=air,taps=0,name=" + name, arguments, *more)
    block.set_samp_rate(1e6)
    return block
"""
EVENTS = """
def tags(offset, seconds, length):
    time = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(seconds % 1))
    return [gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})
            for key, value in (("tx_time", time), ("packet_len", pmt.from_long(length)))]
sink, source = radio(uhd.usrp_sink, "a", 1, "packet_len"), radio(uhd.usrp_source, "b")
sink.set_gain(60), source.set_gain(40)
for block in sink, source:
    block.set_time_now(uhd.time_spec(100.0))
start = source.get_time_now().get_real_secs() - sink.get_time_now().get_real_secs()
bursts = blocks.vector_source_c([0.5] * 2000, tags=tags(0, 100.5, 1000) + tags(1000, 99.0, 1000))
heard, graph = blocks.vector_sink_c(), gr.top_block()
graph.connect(bursts, sink)
graph.connect(source, blocks.head(8, 1000000), heard)
graph.run()
samples = np.array(heard.data())
first = sum(pmt.to_python([tag.value for tag in heard.tags() if str(tag.key) == "rx_time"][0]))
loud = np.flatnonzero(np.abs(samples) > 0.25)
assert len(loud) == 1000 and abs(first + loud[0] / 1e6 - 100.5 - start) < 0.012
assert np.array_equal(samples * 2048, np.round(samples * 2048)) and abs(samples[loud].mean()) > 0.45
"""
UNDERFLOW = """
class Stuttering(gr.sync_block):
    def work(self, inputs, outputs):
        time.sleep(0.7)
        outputs[0][:100] = 0.1
        return 100
source, sink = Stuttering("stuttering", None, [np.complex64]), radio(uhd.usrp_sink, "a")
events, graph = blocks.message_debug(), gr.top_block()
graph.connect(source, sink)
graph.msg_connect(sink, "async_msgs", events, "store")
graph.start()
while not events.num_messages():
    time.sleep(0.05)
graph.stop(), graph.wait()
assert "underflow" in str(events.get_message(0))
"""


@pytest.mark.parametrize(
    "script, letter", [(EVENTS, "L"), (UNDERFLOW, "U")], ids=["late", "underflow"]
)
def test_the_device_keeps_time_and_reports_as_uhd_does(tmp_path, script, letter):
    run = subprocess.run(
        [sys.executable, "-c", DEVICE + script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    assert any(line.startswith(letter) for line in run.stderr.splitlines())


@pytest.mark.parametrize(
    "line, words",
    [
        ("tx --in /dev/null --device type=antijam_virtual,air=air", "--freq must be given"),
        (
            "relay --freq 1e9 --antennas 2x1 --device type=antijam_virtual,air=air",
            "a B210 cannot run 2 TX with 1 RX",
        ),
        (
            "rx --freq 1e9 --rx-gain 99 --device type=antijam_virtual,air=air",
            "--rx-gain must be from 0 to 76",
        ),
        (
            "rx --freq 1e9 --device type=antijam_virtual,air=air,ppm=fast",
            "ppm must be from -100 to 100",
        ),
        ("rx", "either --device or --in"),
    ],
)
def test_bad_radio_settings_are_refused(tmp_path, line, words):
    assert words in command(line, cwd=tmp_path, status=2).stderr


@pytest.mark.slow
def test_the_demo_runs_the_three_examples(tmp_path):
    original, copy = tmp_path / "original", tmp_path / "copy"
    original.write_bytes(random.Random(1).randbytes(60001))
    report = command("demo --radio virtual --in", original, "--out", copy).stdout
    assert copy.read_bytes() == original.read_bytes()
    assert int(report.split("burst alone")[1].split()[0]) < 60


@pytest.mark.parametrize("link", ["sm", "ffh"])
@pytest.mark.slow
def test_a_pair_of_examples_carries_a_file(link, compiled_examples, tmp_path, monkeypatch, capfd):
    # One pair opens its live views, and the other finds no display.
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen" if link == "sm" else "absent")
    original = random.Random(0).randbytes(2000)
    (tmp_path / "original").write_bytes(original)

    def start(end, *more):
        example = compiled_examples / f"usrp_{link}_{end}.py"
        device = f"--device=type=antijam_virtual,air=air,name={end},loss=90,ppm={len(end) - 9}"
        words = [sys.executable, "-u", example, "--freq=2.45e9", device, *more]
        return subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True)

    receiver = start("receiver", "--out-file=copy")
    try:
        assert "running; receive gain 40 dB\n" in receiver.stdout
        transmitter = start("transmitter", "--in-file=original")
        assert transmitter.wait(300) == 0
        Bench(tmp_path).let_air_pass()
    finally:
        receiver.send_signal(signal.SIGTERM)
        receiver.wait(300)
    counters = transmitter.stdout.read() + receiver.stdout.read()
    assert (tmp_path / "copy").read_bytes() == original, counters
    assert "running; transmit gain 50 dB" in counters
    assert ("no live view" in capfd.readouterr().err) == (link == "ffh")
