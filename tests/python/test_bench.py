"""The benchmark runs and compares like with like. No test looks at its times."""
import pytest

from support import command, points


def test_the_peers_decode_what_we_decode():
    rows = points("bench --effort 0.02 --only decoders")
    assert {row["by"] for row in rows} == {"antijam", "IT++", "gr-trellis"}
    assert all(row["speed"] > 0 for row in rows)
    ours = {row["work"]: row["fer"] for row in rows if row["by"] == "antijam"}
    assert all(fer < (0.16 if "log-map" in work else 0.03) for work, fer in ours.items())
    # The peers get few frames, so theirs are counted together. gr-trellis has no tails, which costs
    # it most frames with max-log.
    for peer, algorithm in (("IT++", ""), ("gr-trellis", "log-map")):
        theirs = [row for row in rows if row["by"] == peer and algorithm in row["work"]]
        assert sum(row["fer"] * row["frames"] for row in theirs) <= 2
        assert sum(row["frames"] for row in theirs) >= 12


@pytest.mark.slow
def test_chains_flowgraphs_and_latency_are_measured():
    rows = points("bench --effort 0.01 --only chains --only flowgraphs --only latency")
    assert {"ofdm_rx", "two threads", "ber ofdm, relay"} < {row["by"] for row in rows}
    receivers = [row for row in rows if row["unit"] == "MS/s" and "fer" in row]
    assert {"antijam", "ofdm_rx"} <= {row["by"] for row in receivers}
    for row in receivers:
        assert row["fer"] <= (0 if row["by"] == "antijam" else 0.15)
    assert sum(row["unit"] == "us" for row in rows) == 2


@pytest.mark.slow
def test_memory_stays_flat_over_a_long_run():
    rows = points("bench --effort 0.04 --only endurance", forked=False)
    early, late = (row["speed"] for row in rows if row["unit"] == "MB")
    assert late - early < 2 and rows[0]["fer"] == 0


@pytest.mark.slow
def test_a_transfers_memory_does_not_grow_with_the_file():
    small, large = (points(f"bench --effort {x} --only transfers") for x in (0.01, 0.05))
    assert [row["unit"] for row in large] == ["MB", "us", "us", "%"]
    assert large[1]["frames"] > 1.25 * 50e6 / 60
    # 40 MB more, at a rate that keeps 1 GB under 200 MB.
    assert large[0]["speed"] - small[0]["speed"] < 4


def test_a_program_that_is_not_aff3ct_is_named():
    refused = command("bench --effort 0.01 --only chains --aff3ct /bin/true", status=1)
    assert "did not run as AFF3CT" in refused.stderr
