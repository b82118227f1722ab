"""antijam link and the Transceiver Node, on virtual radios."""
import csv
import signal
import socket
import subprocess

import pytest

from support import command, slow
from virtual_radios import make_file, needs, on_air, script

pytestmark = needs("type")

FIRST, SECOND = "link --json --address 1 --peer 2", "link --json --address 2 --peer 1"
CHANNELS = "--freq 1e9,1.01e9,1.02e9"


def b210(name, more=""):
    return on_air(name, f"model=b210,ppm={name},{more}")


def rows_of(path):
    return list(csv.DictReader(path.open()))


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        return taken.getsockname()[1]


def test_files_cross_both_ways_under_a_key_and_the_logs_make_a_report(here, start):
    there, back = make_file(here, 100_000, "there"), make_file(here, 3000, "back", seed=1)
    command("key --out key")
    nodes = [
        start(f"{FIRST} --in there --out back-copy --key key --log 1.csv {b210(1)}"),
        start(f"{SECOND} --in back --out there-copy --key key --log 2.csv {b210(2)}"),
    ]
    first, second = (node.end() for node in nodes)
    assert (here / "there-copy").read_bytes() == there and (here / "back-copy").read_bytes() == back
    assert first["file_sent"] == second["file_received"] and first["file_sent"]["verified"]
    for word in ("scheme", "goodput", "repeats", "round trip", "jammer", "route direct", "channel"):
        assert word in nodes[0].said
    assert int(rows_of(here / "2.csv")[-1]["bytes_delivered"]) == second["bytes_delivered"]
    command("report 1.csv 2.csv --out page.html")
    assert f"{second['bytes_delivered']} bytes" in (here / "page.html").read_text()


def test_an_end_that_never_heard_its_peer_says_so(here, start):
    make_file(here, 100)
    node = start(f"{FIRST} --in original --duration 0.3 --log log.csv {b210(1)}")
    assert not node.end(status=1)["file_sent"]["verified"]
    assert "the peer, address 2, has not been heard" in node.said
    assert "no other node was ever heard" in command("report log.csv --out page.html").stderr


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--address 1 --in x", "either --peer or --relay-for"),
        ("--address 1 --peer 2", "one kind of data"),
        ("--address 1 --peer 2 --out x --udp 5000", "one kind of data"),
        ("--address 3 --relay-for 1,2 --out x", "--relay-for goes without"),
        ("--address 3 --relay-for 1", "must be two addresses"),
        ("--address 1 --peer 2 --in missing", "--in must be a readable file"),
        ("--address 1 --peer 2 --out x --log x", "both --out and --log"),
        ("--address 1 --peer 2 --out x --deadline 1", "--deadline goes with --udp"),
        ("--address 1 --peer 2 --udp 70000", "from 1 to 65535"),
        ("--address 1 --peer 2 --udp 5000,5000", "must not send to the port"),
        ("--address 1 --peer 2 --tun a/b", "--tun must be a name"),
        ("--address 1 --peer 2 --out x --jammer-channels 1", "must be from 0 to 0"),
        ("--address 1 --peer 2 --out x --device driver=antijam_virtual", "at a set time"),
        slow("--address 1 --peer 1 --out x", "--peer must"),
        slow("--address 255 --peer 1 --out x", "--address must be from 0 to 254"),
        slow("--address 1 --peer 2 --out x --freq 1e9,7e9", "--freq must be from 70e6 to 6e9"),
        slow("--address 1 --peer 2 --out x --freq 1e9,1e9", "different frequencies"),
        slow("--address 1 --peer 2 --out x --antennas 2x1", "a B210 cannot run"),
    ],
)
def test_bad_usage_is_refused_with_its_cause(here, words, cause):
    assert cause in command(f"link {b210(1)} {words}", status=2).stderr
    assert not (here / "x").exists()


@pytest.mark.slow
def test_a_pipe_crosses_radios_that_overflow_and_run_at_another_rate(here, start):
    content = make_file(here, 300_000)
    radio = on_air(2, "model=x310,overflow_every=700000")
    receiver = start(f"link --address 2 --peer 1 --out - --radio-rate 2e6 {radio}")
    sender = start(f"{FIRST} --in - {b210(1, 'overflow_every=300000')}", stdin=subprocess.PIPE)
    sender.await_status("goodput")
    feeder = subprocess.Popen(["cat", "original"], stdout=sender.process.stdin)
    sender.process.stdin.close()
    assert receiver.process.stdout.read() == content and feeder.wait() == 0
    assert sender.end()["overflows"] > 0
    receiver.end()


@pytest.mark.slow
def test_a_file_crosses_after_its_receiver_was_restarted(here, start):
    content = make_file(here, 1_200_000)
    sender = start(f"{FIRST} --in original {b210(1)}")
    start(f"{SECOND} --out copy {b210(2)}").await_status("received [1-9]").end(signal.SIGTERM, 1)
    assert not (here / "copy").exists()
    start(f"{SECOND} --out copy {b210(2)}").end()
    assert sender.end()["restarts"] == 1 and "a restart cost data" in sender.said
    assert (here / "copy").read_bytes() == content


@pytest.mark.slow
def test_datagrams_cross_and_their_answers_come_back(here, start):
    with socket.socket(type=socket.SOCK_DGRAM) as client, socket.socket(
        type=socket.SOCK_DGRAM
    ) as server:
        server.bind(("127.0.0.1", 0))
        near, far = free_port(), free_port()
        nodes = [
            start(f"{FIRST} --udp {near} {b210(1)}"),
            start(f"{SECOND} --udp {far},{server.getsockname()[1]} {b210(2)}"),
        ]
        nodes[0].await_status("goodput")
        client.settimeout(200), server.settimeout(200)
        for datagram in (b"", b"one", bytes(range(250)) * 20):
            client.sendto(datagram, ("127.0.0.1", near))
            came, origin = server.recvfrom(9000)
            server.sendto(came[::-1], origin)
            assert came == datagram and client.recv(9000) == datagram[::-1]
    assert [node.end(signal.SIGINT)["packets_delivered"] for node in nodes] == [3, 3]


@pytest.mark.slow
def test_a_relay_joins_ends_that_cannot_hear_each_other(here, start):
    content = make_file(here, 100_000)
    relay = start(f"link --json --address 3 --relay-for 1,2 {b210(3)}")
    sender = start(f"{FIRST} --relay 3 --in original --log log.csv {b210(1, 'loss_2=200')}")
    start(f"{SECOND} --relay 3 --out copy {b210(2, 'loss_1=200')}").end()
    sender.end()
    assert (here / "copy").read_bytes() == content and relay.end(signal.SIGINT)["blocks_sent"]
    assert "1" in {row["is_relayed"] for row in rows_of(here / "log.csv")}


@pytest.mark.slow
@pytest.mark.parametrize("model, timed", [("b210", "off"), ("x310", "on")])
def test_both_ends_leave_a_channel_on_which_one_hears_a_jammer(here, start, model, timed):
    content = make_file(here, 1_500_000)
    jammer = "--jammer barrage --jammer-path white --jammer-power 10 --jammer-channels current"
    radios = [
        f"{on_air(name, f'model={model}')} {CHANNELS} --timed-tuning {timed}" for name in (1, 2)
    ]
    receiver = start(f"{SECOND} --out copy {radios[1]}").await_status()
    sender = start(f"{FIRST} --in original --log log.csv {jammer} --jammer-times 2 {radios[0]}")
    assert all(node.end()["channel_changes"] for node in (sender, receiver))
    assert (here / "copy").read_bytes() == content
    rows = [row for row in rows_of(here / "log.csv") if float(row["time_s"]) >= 2]
    last_arrival = next(row for row in rows if int(row["bytes_delivered"]))
    assert last_arrival["channel"] != rows[0]["channel"]


@pytest.mark.slow
def test_the_view_follows_a_link(here, start, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    make_file(here, 500_000)
    nodes = [
        start(f"{FIRST} --in original --view {b210(1)}"),
        start(f"{SECOND} --out copy {b210(2)}"),
    ]
    assert all(node.end()["bursts_heard"] for node in nodes) and "Traceback" not in nodes[0].said


NODES = """
graph, nodes = gr.top_block(), []
for address, more in ((1, dict(file="original", latency_s=0.0001)), (2, {})):
    source, sink = (radio(address, 1, sends, "model=b210") for sends in (False, True))
    more.update(tx_antennas=1, rx_antennas=1)
    nodes.append(antijam.transceiver_node(address, 3 - address, **more))
    graph.connect(source, nodes[-1], sink)
    graph.msg_connect(sink, "async_msgs", nodes[-1], "radio")
packets, curves = blocks.message_debug(), blocks.message_debug()
history = antijam.stats_history("time_s", 3)
graph.msg_connect(nodes[1], "pdus", packets, "store")
graph.msg_connect(nodes[0], "stats", history, "stats")
graph.msg_connect(history, "curve", curves, "store")
graph.start()
nodes[1]._post(pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, list(b"hi"))))
(answer,) = nodes[0].receive(250)
wait_until(lambda: packets.num_messages() == 25 and curves.num_messages() > 3)
graph.stop(), graph.wait()
with open("copy", "wb") as copy:
    for number in range(25):
        copy.write(bytes(pmt.u8vector_elements(pmt.cdr(packets.get_message(number)))))
curve = pmt.f32vector_elements(pmt.cdr(curves.get_message(3)))
print(json.dumps([answer.decode(), curve, nodes[0].stats()]))
"""


def test_the_block_carries_pdus_and_a_file_and_finds_a_latency_that_works(tmp_path):
    content = make_file(tmp_path, 30_000)
    (answer, curve, stats), _ = script(tmp_path, NODES)
    assert answer == "hi" and (tmp_path / "copy").read_bytes() == content
    assert curve == pytest.approx([0.1, 0.2, 0.3], abs=0.002)
    assert stats["radio_late"] > 0 and stats["latency_s"] > 0.002


@pytest.mark.slow
def test_the_usrp_example_is_an_end_of_the_commands_link(here, start, compiled_examples):
    with socket.socket(type=socket.SOCK_DGRAM) as user:
        user.bind(("127.0.0.1", 0))
        user.settimeout(200)
        port, near, far = user.getsockname()[1], free_port(), free_port()
        words = f"--port-in {near} --port-out {port} {b210(1)}".split()
        example = subprocess.Popen(["python3", compiled_examples / "usrp_transceiver.py", *words])
        try:
            start(f"{SECOND} --udp {far},{port} {b210(2)}").await_status("goodput")
            for entrance in (near, far):
                user.sendto(b"into %d" % entrance, ("127.0.0.1", entrance))
                assert user.recv(100) == b"into %d" % entrance
        finally:
            example.kill()
            example.wait()
