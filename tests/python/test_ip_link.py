"""The IP example and antijam link --tun, between network namespaces that the tests make."""
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from support import ROOT
from virtual_radios import needs

# The flowgraph opens both interfaces in a namespace with no other network, and the far one then
# moves to a second. Everything ends with the PID namespace.
PING = """
set -e
python3 -u ip_link.py --canceller "$1" >said 2>&1 &
unshare --net sleep 1000 &
far=$!
until grep -q running said; do kill -0 %1; sleep 0.1; done
ip link set antijam1 netns $far
ip address add 192.0.2.1/30 dev antijam0
ip link set antijam0 up
nsenter -t $far -n sh -c 'ip address add 192.0.2.2/30 dev antijam1 && ip link set antijam1 up'
for _ in $(seq "$3"); do printf %900s "" >/dev/udp/192.0.2.2/5000; sleep 0.002; done
ping -s 1000 -i 0.3 $2 192.0.2.2
"""
ISOLATED = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
if os.geteuid():
    ISOLATED.append("--map-root-user")
SEARCH_PATH = {**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}


def obstacle():
    for program in ("unshare", "nsenter", "ip", "ping"):
        if not shutil.which(program, path=SEARCH_PATH["PATH"]):
            return f"there is no {program}"
    words = [*ISOLATED, "ip", "tuntap", "add", "mode", "tun"]
    trial = subprocess.run(words, capture_output=True, text=True, env=SEARCH_PATH)
    return trial.returncode and f"no TUN interface can be made in a namespace: {trial.stderr}"


def pings_answered(folder, examples, canceller, limits, datagrams_before=0):
    if reason := obstacle():
        pytest.skip(reason)
    shutil.copytree(examples, folder, dirs_exist_ok=True)
    words = [*ISOLATED, "bash", "-c", PING, "ping", str(canceller), limits, str(datagrams_before)]
    run = subprocess.run(
        words, cwd=folder, capture_output=True, text=True, timeout=400, env=SEARCH_PATH
    )
    answered = re.search(r"(\d+) received", run.stdout)
    assert answered, run.stderr + (folder / "said").read_text()
    return int(answered[1])


@pytest.mark.slow
@pytest.mark.parametrize("canceller, limits", [(1, "-c 5 -w 200"), (0, "-c 5 -W 2")])
def test_ping_crosses_the_jammer_only_with_the_canceller(
    tmp_path, compiled_examples, canceller, limits
):
    answered = pings_answered(tmp_path, compiled_examples, canceller, limits)
    assert answered >= 5 if canceller else answered == 0


@pytest.mark.slow
def test_too_much_traffic_is_refused_and_the_link_goes_on(tmp_path, compiled_examples):
    assert pings_answered(tmp_path, compiled_examples, 1, "-c 3 -w 200", datagrams_before=600) >= 3
    waits = re.findall(r"it would wait (\S+) s", (tmp_path / "said").read_text())
    assert waits and max(map(float, waits)) < 1


@pytest.mark.slow
@needs("type")
def test_ping_and_tcp_go_on_over_two_virtual_b210s_under_a_jammer(tmp_path):
    if reason := obstacle():
        pytest.skip(reason)
    # BBR would pace by the wall clock, which a virtual air on a busy machine does not keep to.
    words = [*ISOLATED, sys.executable, ROOT / "tests/python/ip_over_link.py", "cubic"]
    run = subprocess.run(
        words, cwd=tmp_path, capture_output=True, text=True, timeout=600, env=SEARCH_PATH
    )
    assert run.returncode == 0, run.stderr + (tmp_path / "said1").read_text()
    print(run.stdout)
    found = json.loads(run.stdout)
    assert found["is_whole"] and found["statuses"] == [0, 0]
    # The kernel's TCP runs on the wall clock, so its share of the link is printed, not asserted.
    assert found["refused"] and found["median_queue_s"] < 1
    assert [stage["js_db"] > 10 for stage in found["stages"]] == [True, False, True, False]
    assert all(stage["tcp_bps"] and stage["pings"] for stage in found["stages"])
