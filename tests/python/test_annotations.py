"""tx and rx --record mark the bursts in their recordings."""
import json

import numpy as np
import pytest
from gnuradio import antijam
from gnuradio.antijam import arrays
from gnuradio.antijam.radio.link_settings import LinkSettings
from gnuradio.antijam.radio.recordings import annotating, write_metadata

from support import command, points, power, sigmf_metadata


def places(name):
    notes = sigmf_metadata(f"{name}.sigmf-meta")["annotations"]
    return np.array([(note["core:sample_start"], note["core:sample_count"]) for note in notes])


def samples_of(name):
    channels = sigmf_metadata(f"{name}.sigmf-meta")["global"]["core:num_channels"]
    return np.fromfile(f"{name}.sigmf-data", np.complex64).reshape(-1, channels)


def send(here, options="", size=400):
    (here / "file").write_bytes(bytes(size))
    return points(f"tx --plain --source-id 4 --first-sequence 65535 --in file --out sent {options}")


@pytest.mark.parametrize(
    "options, size",
    [
        ("--link sm", 200),
        ("--link ffh --m 8 --hops 1 --bands 2 --frame-bytes 20", 50),
        ("--mcs 20", 9000),
    ],
)
def test_both_ends_mark_the_same_bursts(here, options, size):
    frames = send(here, options, size)["frames_sent"]
    sent, samples = places("sent"), samples_of("sent")
    is_marked = np.zeros(len(samples), bool)
    for start, count in sent:
        is_marked[start : start + count] = True
        assert samples[start].any() and not samples[start + count : start + count + 32].any()
    assert len(sent) > 1 and not samples[~is_marked].any()
    # The last burst of format 3 is shorter.
    assert len(set(sent[:, 1])) == 1 + ("mcs" in options)

    command("rx --in sent --record heard")
    assert places("heard") == pytest.approx(sent, abs=10)
    notes = sigmf_metadata("heard.sigmf-meta")["annotations"]
    assert sum(note["antijam:frames_delivered"] for note in notes) == frames
    for heard, own in zip(notes, sigmf_metadata("sent.sigmf-meta")["annotations"]):
        assert {name for name in own if own[name] != heard[name]} <= {"core:sample_start"}


def test_a_resampled_recording_is_marked_at_its_own_rate(here):
    send(here, "--radio-rate 2.5e6")
    samples = samples_of("sent")
    marked = [samples[start : start + count] for start, count in places("sent")]
    assert power(np.vstack(marked)) * sum(map(len, marked)) > 0.999 * power(samples) * len(samples)
    length = antijam.describe_link(*LinkSettings().objects())["burst_lengths"][0]
    assert places("sent")[:, 1] == pytest.approx(2.5 * length, abs=1)


def test_a_relays_bursts_and_the_levels_are_those_of_the_recording(here):
    frames = send(here, "--relay-delay 2 --amplitude 1 --first-sequence 0")["frames_sent"]
    command("relay --in sent --out answer --amplitude 0.5")
    sent, answer = samples_of("sent").T, samples_of("answer").T
    both = sent + answer[:, : sent.shape[1]]
    arrays.Channel(fading="none", noise_power=0.01)(both).T.tofile("sent.sigmf-data")
    # This jammer is added after the recording.
    jammer = "--jammer barrage --jammer-path white --jammer-power 30"
    command(f"rx --in sent --record heard {jammer}", status=1)
    notes = sigmf_metadata("heard.sigmf-meta")["annotations"]
    for label, stream, snr_db in ("source", sent, 20), ("relay 1", answer, 14):
        own = [note for note in notes if note["core:label"] == label]
        assert [note["antijam:sequence"] for note in own] == list(range(frames))
        assert own[0]["core:sample_start"] == pytest.approx(stream[0].nonzero()[0][0], abs=10)
        assert [note["antijam:snr_db"] for note in own] == pytest.approx([snr_db] * frames, abs=1)
        assert not any("antijam:js_db" in note for note in own)


def marked(path, captures, bursts):
    write_metadata(path / "a.sigmf-meta", "cf32_le", 1, 1e6, {}, captures, 300)
    found = annotating.Annotations()
    for start, length in bursts:
        found.add(start, length, "source", {})
    found.write(path / "a")
    return places(path / "a").tolist()


def test_bursts_are_sorted_and_cut_where_samples_are_missing(tmp_path):
    captures = [{"core:sample_start": 0}, {"core:sample_start": 100, "core:global_index": 1100}]
    bursts = [(1150, 20), (-5, 20), (90, 50), (500, 50), (1090, 30), (1290, 50), (2000, 9)]
    in_file = [[0, 15], [90, 10], [100, 20], [150, 20], [290, 10]]
    assert marked(tmp_path, captures, bursts) == in_file


def test_metadata_that_would_grow_too_large_says_what_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setattr(annotating, "MAX_BYTES", 1000)
    kept = marked(tmp_path, [{"core:sample_start": 0}], [(10 * i, 5) for i in range(30)])
    whole = json.loads((tmp_path / "a.sigmf-meta").read_text())["global"]
    assert kept[0] == [0, 5] and whole["antijam:unannotated_bursts"] == 30 - len(kept) > 0
