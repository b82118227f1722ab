"""The benchmark runs and compares like with like. No test looks at its times."""
from support import command, points


def test_the_peers_decode_what_we_decode():
    rows = points("bench --effort 0.02 --only decoders")
    assert {row["by"] for row in rows} == {"antijam", "IT++", "gr-trellis"}
    assert all(row["speed"] > 0 for row in rows)
    # gr-trellis gets too few frames of the longer codes for a bound on its error rate.
    assert all(
        row["fer"] < 0.8 for row in rows if row["by"] != "gr-trellis" or "5/7" in row["work"]
    )


def test_chains_flowgraphs_and_latency_are_measured():
    rows = points("bench --effort 0.01 --only chains --only flowgraphs --only latency")
    assert {"ofdm_rx", "two threads", "ber ofdm, relay"} < {row["by"] for row in rows}
    assert all(row["fer"] < 0.3 for row in rows if row["unit"] == "MS/s" and "fer" in row)
    assert sum(row["unit"] == "us" for row in rows) == 2


def test_memory_stays_flat_over_a_long_run():
    rows = points("bench --effort 0.04 --only endurance")
    early, late = (row["speed"] for row in rows if row["unit"] == "MB")
    assert late - early < 2 and rows[0]["fer"] == 0


def test_a_program_that_is_not_aff3ct_is_named():
    refused = command("bench --effort 0.01 --only chains --aff3ct /bin/true", status=1)
    assert "did not run as AFF3CT" in refused.stderr
