"""A results file knows its hooks, and a cluster gets them whole."""
import pickle
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.lab.hooks import Hook, labels

from support import command, points

PROGRAM = """
import dataclasses, functools, threading
import numpy as np
from scipy.signal import lfilter

GAIN, TABLE, WORDS, LOCK = 1.0, np.arange(2000), {"a", "b", "c"}, threading.Lock()
real = "unrelated"

@functools.lru_cache
def helper(depth):
    return helper(depth - 1) if depth else 11

@dataclasses.dataclass
class Scaler:
    factor: float

    @property
    def scale(self):
        return self.factor * 12

def make(kept, scaler):
    def hook(random, spread=13, *, shift=14):
        with LOCK:
            gains = [GAIN * TABLE[1] * helper(1) + 15 for word in WORDS if word in {"a", "x"}]
        return lfilter([kept], [1], np.ones((2, 2, 1)).real * gains * scaler.scale)
    return functools.partial(hook, shift=16)

hook = make(17, Scaler(18))
"""


def hook_of(program):
    names = {"__name__": "__main__"}
    exec(program, names)
    return names["hook"]


@pytest.mark.parametrize(
    "old, new",
    [
        *((str(number), "99") for number in range(11, 19)),
        ("= 1.0,", "= 2.0,"),
        ("np.arange(2000)", "np.arange(2000) * (np.arange(2000) != 1000)"),
        ('"c"}', '"d"}'),
        ("np.ones", "np.zeros"),
        ("* gains", "/ gains"),
        ("import lfilter", "import filtfilt as lfilter"),
    ],
)
def test_any_change_of_what_a_hook_does_changes_its_checksum(old, new):
    assert PROGRAM.count(old) == 1
    assert Hook.of(hook_of(PROGRAM.replace(old, new))) != Hook.of(hook_of(PROGRAM))


def test_comments_calls_and_other_variables_leave_the_checksum_alone():
    hook = hook_of("# Moved down.\n" + PROGRAM.replace("unrelated", "changed"))
    hook(None)
    assert Hook.of(hook) == Hook.of(hook_of(PROGRAM))


def test_the_checksum_is_the_same_in_another_process(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    ending = "from gnuradio.antijam.lab.hooks import Hook; print(Hook.of(hook))"
    said = subprocess.check_output([sys.executable, "-c", PROGRAM + ending], text=True)
    assert said.strip() == Hook.of(hook_of(PROGRAM))


def test_a_sweep_resumes_with_the_same_hook_and_refuses_a_changed_one(tmp_path):
    taps, out = np.ones((2, 2, 1)), tmp_path / "own.csv"
    grid = lab.grid(k=64, paths=lambda random: taps * random.random(), ebn0_db=[0, 3])
    whole = lab.sweep(grid, frames=200)
    lab.sweep(grid[:1], frames=200, out=out)
    assert lab.sweep(grid, frames=200, out=out) == whole == lab.read_results(out)
    assert "test_hook_checksums:<lambda>@" in out.read_text()
    taps[0, 0] = 2
    with pytest.raises(ValueError, match="has paths .* a value that it uses, has changed"):
        lab.sweep(grid, frames=200, out=out)
    with pytest.raises(lab.HookError, match="only a hook's name"):
        lab.sweep([lab.read_results(out)[0].scenario])


def test_a_command_notices_a_change_in_a_module_that_its_hook_uses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("def paths(random):\n    import more\n    return more.TAPS\n")
    (tmp_path / "more.py").write_text("TAPS = [[[1]]]\n")
    line = "ber turbo --k 64 --ebn0 0 --frames 50 --paths mine:paths --out own.csv"
    assert points(line) == points(line)
    (tmp_path / "more.py").write_text("TAPS = [[[2]]]\n")
    assert "has changed" in command(line, status=2).stderr


def test_reading_results_imports_nothing_and_needs_no_hook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        textwrap.dedent(
            """
            open("imported", "w")
            class Twice:
                def encode(self, bits): return bits.repeat(2, axis=1)
                def decode(self, llrs): return llrs[:, ::2] + llrs[:, 1::2] > 0
            code = Twice()
            """
        )
    )
    (point,) = points("ber turbo --code mine:code --k 20 --ebn0 6 --frames 500 --out own.csv")
    (tmp_path / "imported").unlink()
    (result,) = lab.read_results("own.csv")
    assert result.as_dict() == point and not (tmp_path / "imported").exists()
    assert (point["rate"], point["goodput"]) == ("1/2", pytest.approx((1 - point["fer"]) / 2))


def test_hooks_of_one_name_get_different_labels():
    first, second, third = (Hook.of(each) for each in (lambda: 1, lambda: 2, hook_of))
    assert list(labels([first, second, third, None]).values()) == [first, second, "hook_of", None]


@pytest.mark.slow
def test_a_cluster_needs_no_copy_of_a_hooks_module(tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "gains.py").write_text("draw = lambda random: random.normal(size=(2, 2, 2))\n")
    (tmp_path / "mine.py").write_text("import gains\npaths = lambda random: gains.draw(random)\n")
    line = f"ber ofdm --k 64 --ebn0 -6 --frames 5000 --paths {tmp_path}/mine.py:paths"
    line += " --frame-errors 0"
    with distributed.LocalCluster(
        n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory=tmp_path
    ) as cluster:
        (point,) = points(line, "--scheduler", cluster.scheduler_address)
    assert [point] == points(line) and 0 < point["fer"] < 1 and point["batches"] > 1


def test_a_hook_that_cannot_travel_is_named():
    with pytest.raises(lab.HookError, match="hook cannot be pickled"):
        pickle.dumps(lab.Scenario(paths=hook_of(PROGRAM)))
