"""What the other tests rely on: repeatable random numbers, and forked commands."""
import pytest
from gnuradio import antijam

from seeded_random import reseed, users_environment
from support import ROOT, command, transmit

KEY = ROOT / "tests/formats/key-1.txt"


def keyed_recording(folder, **settings):
    """With --plain, only its session is random."""
    command("tx --in /dev/null --plain --out sent --key", KEY, cwd=folder, **settings)
    return (folder / "sent.sigmf-data").read_bytes()


def test_each_process_draws_its_own_sessions_and_the_same_in_every_run(tmp_path):
    def draws(seed):
        reseed(seed)
        here = transmit([b""], antijam.turbo_code(), antijam.ofdm_waveform(key=KEY)).tobytes()
        return [here, *(keyed_recording(tmp_path, forked=way) for way in (True, True, False))]

    first, again, other = draws("one"), draws("one"), draws("another")
    assert first == again and len({*first, *other}) == 8


def test_a_user_gets_new_keys_and_sessions_whatever_the_tests_variable_says(tmp_path):
    drawn = set()
    for name in ("first.key", "second.key"):
        reseed("the same")
        command("key --out", tmp_path / name, env=users_environment())
        drawn.add((tmp_path / name).read_bytes())
        drawn.add(keyed_recording(tmp_path, env=users_environment()))
    assert len(drawn) == 4


@pytest.mark.parametrize(
    "line, status",
    [("ber turbo --ebn0 1 --frames 99 --json", 0), ("ber turbo --k 8", 2)],
)
def test_a_forked_command_says_what_a_started_one_says(line, status):
    forked, started = (command(line, status=status, forked=way) for way in (True, False))
    assert (forked.stdout, forked.stderr) == (started.stdout, started.stderr) != ("", "")


def test_a_forked_command_sees_a_changed_environment(monkeypatch):
    def widest_line():
        return max(map(len, command("--help").stdout.splitlines()))

    monkeypatch.setenv("COLUMNS", "50")
    narrow = widest_line()
    monkeypatch.undo()
    assert narrow <= 50 < widest_line()
