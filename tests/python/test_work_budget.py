"""Blocks and commands say when an input made them leave out work. The C tests try the bound."""
import json

import numpy as np
import pytest

from support import command


def test_a_jammer_on_a_recording_without_noise_sheds_no_work(tmp_path):
    (tmp_path / "file").write_bytes(bytes(range(256)) * 32)
    command("tx --in file --out air", cwd=tmp_path)
    jammed = command("rx --in air --json --jammer barrage --jammer-power 10", cwd=tmp_path)
    assert json.loads(jammed.stdout)["work_shed"] == 0 and "warning" not in jammed.stderr


@pytest.mark.parametrize("node", ["rx", "relay --out answer"])
def test_commands_tell_of_shed_work(node, tmp_path):
    (tmp_path / "file").write_bytes(bytes(range(256)) * 8)
    command("tx --in file --out air", cwd=tmp_path)
    line = f"{node} --in air --json"
    usual = command(line, cwd=tmp_path)
    assert json.loads(usual.stdout)["work_shed"] == 0 and "left out" not in usual.stderr

    data = tmp_path / "air.sigmf-data"
    samples = np.fromfile(data, np.complex64).reshape(-1, 2)
    burst = np.flatnonzero(samples[:, 0])[0]
    np.vstack([samples, np.tile(samples[burst : burst + 480], (400, 1))]).tofile(data)
    looped = command(line, cwd=tmp_path)
    shed = json.loads(looped.stdout)["work_shed"]
    assert shed > 0 and f"so {shed} of its least promising steps were left out" in looped.stderr
