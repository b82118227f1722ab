"""Runs ping, TCP and a flood of UDP over antijam link, and prints what it measured as JSON.

test_ip_link.py starts it in namespaces that have no other network. Times are the radios' own,
from the near end's log, to within 0.1 s. The argument is TCP's congestion control.
"""
import csv
import json
import os
import random
import re
import signal
import socket
import subprocess
import sys
import threading
import time

import numpy as np

NEAR, FAR = "192.0.2.1", "192.0.2.2"
# The jammer is some 20 dB above the signal. It is on between the first two, and the last two.
JAMMER_TIMES = 16, 19, 22, 25
CHUNK = random.Random(0).randbytes(4096)
clocks = []  # the wall's and the radio's, read together
SERVER = f"""
import socket
flooded = socket.socket(type=socket.SOCK_DGRAM)
flooded.bind(("{FAR}", 5000))
with socket.create_server(("{FAR}", 5000)) as server, open("received", "wb", buffering=0) as file:
    connection, _ = server.accept()
    while data := connection.recv(65536):
        file.write(data)
"""


def start_end(address, prefix, more=""):
    words = (
        f"{prefix} antijam link --address {address} --peer {3 - address} --tun antijam0 --json"
        f" --log {address}.csv --freq 2.45e9"
        f" --device type=antijam_virtual,model=b210,air=air,name={address},ppm={address} {more}"
    )
    return subprocess.Popen(
        words.split(), stdout=subprocess.PIPE, stderr=open(f"said{address}", "w")
    )


def readings():
    with open("1.csv") as log:
        rows = [row for row in csv.DictReader(log) if row["settings"] is not None]
    clocks.append((time.time(), float(rows[-1]["time_s"])))
    return [
        {name: float(cell or "nan") for name, cell in row.items() if name != "settings"}
        for row in rows
    ]


def wait_until(condition):
    while not condition():
        assert all(end.poll() is None for end in ends)
        time.sleep(0.05)


def received_at(time_s):
    wait_until(lambda: readings()[-1]["time_s"] >= time_s)
    return readings()[-1]["time_s"], os.path.getsize("received")


def tcp_rate(first_s, last_s):
    (start, before), (end, after) = received_at(first_s), received_at(last_s)
    return 8 * (after - before) / (end - start)


def start_ping():
    return subprocess.Popen(["ping", "-D", "-i", "0.1", FAR], stdout=subprocess.PIPE, text=True)


def round_trips_s(ping):
    ping.send_signal(signal.SIGINT)
    answers = re.findall(r"\[(\S+)\].* time=(\S+) ms", ping.communicate()[0])
    spans = [(float(at) - float(ms) / 1000, float(at)) for at, ms in answers]
    return [np.diff(np.interp(span, *zip(*clocks)))[0] for span in spans]


def flood(seconds):
    """About twice what the link can carry at best. Returns the readings of that time."""
    first = len(readings())
    with socket.socket(type=socket.SOCK_DGRAM) as flooder:
        while len(readings()) < first + 10 * seconds:
            for _ in range(20):
                flooder.sendto(CHUNK[:1472], (FAR, 5000))
            time.sleep(0.015)
    return readings()[first:]


def send_until(is_over):
    with socket.create_connection((FAR, 5000)) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, sys.argv[1].encode())
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 1 << 16)
        while not is_over.is_set():
            connection.sendall(CHUNK)


jammer = f"--jammer barrage --jammer-power -2 --jammer-times {','.join(map(str, JAMMER_TIMES))}"
ends = [start_end(1, "", jammer), start_end(2, "unshare --net", jammer)]
wait_until(lambda: all("goodput" in open(f"said{address}").read() for address in (1, 2)))
at_far_end = ["nsenter", "-t", str(ends[1].pid), "-n"]
for prefix, address in (([], NEAR), (at_far_end, FAR)):
    subprocess.run(
        [*prefix, "ip", "address", "add", f"{address}/30", "dev", "antijam0"], check=True
    )
    subprocess.run([*prefix, "ip", "link", "set", "antijam0", "up"], check=True)
server = subprocess.Popen([*at_far_end, sys.executable, "-c", SERVER])
wait_until(lambda: os.path.exists("received"))

ping = start_ping()
flooded = flood(3)
first, last = flooded[10], flooded[-1]
found = {
    "link_bps": (
        8
        * (last["bytes_acknowledged"] - first["bytes_acknowledged"])
        / (last["time_s"] - first["time_s"])
    ),
    "refused": last["packets_refused"],
    "median_queue_s": np.median([reading["queue_delay_s"] for reading in flooded[10:]]),
}
received_at(last["time_s"] + 1.5)
found["longest_ping_s"] = max(round_trips_s(ping))

is_over = threading.Event()
sender = threading.Thread(target=send_until, args=(is_over,))
sender.start()
found["tcp_bps"] = tcp_rate(last["time_s"] + 4, JAMMER_TIMES[0])
found["stages"] = []
for start, end in zip(JAMMER_TIMES, [*JAMMER_TIMES[1:], JAMMER_TIMES[-1] + 3]):
    ping = start_ping()
    stage = {"tcp_bps": tcp_rate(start + 0.5, end - 0.3), "js_db": readings()[-1]["js_db"]}
    found["stages"].append({**stage, "pings": len(round_trips_s(ping))})
is_over.set()
sender.join()
server.wait()
with open("received", "rb") as file:
    found["is_whole"] = set(iter(lambda: file.read(len(CHUNK)), b"")) == {CHUNK}
for end in ends:
    end.send_signal(signal.SIGINT)
found["statuses"] = [end.wait() for end in ends]
print(json.dumps(found))
