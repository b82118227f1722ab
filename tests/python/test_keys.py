"""Key files, and the commands and settings that take a key."""
import json
import pickle

import pytest
from gnuradio import antijam

from support import ROOT, command, points, random_packets, slow

KEY = bytes(range(101, 133))
CONTENT = random_packets(1, 900)[0]


@pytest.fixture
def key(tmp_path):
    command("key --out", tmp_path / "link.key")
    return tmp_path / "link.key"


def digits_of(key):
    return key.read_text().split(":")[1]


def test_a_key_is_private_new_and_replaces_nothing(key, tmp_path):
    first = key.read_text()
    assert key.stat().st_mode & 0o777 == 0o600
    assert "exists" in command("key --out", key, status=2).stderr and key.read_text() == first
    (tmp_path / "link").symlink_to(tmp_path / "elsewhere")
    command("key --out", tmp_path / "link", status=2)
    assert "never printed" in command("key --out -", status=2).stderr
    command("key --out", tmp_path / "other")
    assert (tmp_path / "other").read_text() != first and not (tmp_path / "elsewhere").exists()
    for line in ("tx --in - --out", "rx --in ofdm-2 --log", "demo --out"):
        refused = command(line, key, "--key", key, status=2, cwd=ROOT / "tests/formats")
        assert "cannot be an output" in refused.stderr
    assert key.read_text() == first


@pytest.mark.parametrize(
    "encoding, ending",
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", ""), ("ascii", " \n\n")],
)
def test_a_key_that_an_editor_saved_is_read(key, encoding, ending):
    wanted = antijam.ofdm_waveform(key=bytes.fromhex(digits_of(key)))
    key.write_bytes((key.read_text().strip() + ending).encode(encoding))
    assert antijam.ofdm_waveform(key=key) == antijam.ofdm_waveform(key=str(key)) == wanted
    assert wanted != antijam.ofdm_waveform(key=KEY)


@pytest.mark.parametrize(
    "change, words",
    [
        (lambda text: None, "cannot be read"),
        (lambda text: "", "is empty"),
        (lambda text: text[:60], "is cut short"),
        (lambda text: text[:20] + "10"[text[20] == "1"] + text[21:], "is damaged"),
        (lambda text: text + text, "is damaged"),
        (lambda text: text[14:], "is no key file"),
        (lambda text: text.replace("key-1", "key-2"), "newer format"),
    ],
)
def test_a_bad_key_file_is_refused_by_name(key, change, words, tmp_path):
    digits, text = digits_of(key), change(key.read_text())
    key.unlink() if text is None else key.write_text(text)
    error = command("tx --in - --out", tmp_path / "sent", "--key", key, status=2).stderr
    assert str(key) in error and words in error and digits[8:24] not in error
    assert not list(tmp_path.glob("sent*"))


@pytest.mark.parametrize(
    "make", [antijam.ofdm_waveform, antijam.spatial_waveform, antijam.ffh_waveform]
)
def test_settings_and_their_errors_show_no_key(make):
    waveform = make(key=KEY)
    assert waveform.is_keyed and not make().is_keyed
    assert pickle.loads(pickle.dumps(waveform)) == waveform != make()
    said = [repr(waveform), *(repr(getattr(waveform, name)) for name in dir(waveform))]
    for wrong in ({"key": KEY[:31]}, {"key": KEY.hex()}, {"key": KEY, "sample_rate": "fast"}):
        with pytest.raises((ValueError, TypeError, OSError)) as refusal:
            make(**wrong)
        said += [str(refusal.value), str(refusal.value.__context__)]
    assert not [text for text in said if KEY[:12].hex() in text or KEY[:12].decode() in text]


@pytest.mark.parametrize("link", ["ofdm", slow("ffh"), "sm", slow("vblast")])
def test_only_the_keys_holder_gets_the_file(key, link, tmp_path):
    def run(line, status=0):
        return command(line, status=status, cwd=tmp_path)

    (tmp_path / "file").write_bytes(CONTENT)
    run("key --out other.key")
    sent = run(f"tx --link {link} --in file --out sent --key link.key")
    heard = run("rx --in sent --out copy --log log.csv --key link.key --json")
    assert (tmp_path / "copy").read_bytes() == CONTENT
    texts = [(tmp_path / name).read_text() for name in ("sent.sigmf-meta", "log.csv")]
    for text in (*texts, sent.stdout, sent.stderr, heard.stdout, heard.stderr):
        assert digits_of(key)[:16] not in text and "link.key" not in text
    assert "key must be given" in run("rx --in sent", status=2).stderr
    stolen = run("rx --in sent --key other.key --json", status=1)
    assert json.loads(stolen.stdout)["frames_delivered"] == 0

    run(f"tx --link {link} --in file --out plain")
    ignored = run("rx --in plain --key link.key --json", status=1)
    assert "without a key" in ignored.stderr
    assert json.loads(ignored.stdout)["frames_delivered"] == 0


def test_a_relay_forwards_under_its_own_key_only(key, tmp_path):
    (tmp_path / "file").write_bytes(CONTENT)
    command("key --out", tmp_path / "other.key")
    command("tx --in file --out sent --key link.key", cwd=tmp_path)
    command("relay --in sent --out relayed --key link.key", cwd=tmp_path)
    command("rx --in relayed --out copy --key link.key", cwd=tmp_path)
    assert (tmp_path / "copy").read_bytes() == CONTENT
    line = "relay --in sent --out nothing --key other.key --json"
    assert json.loads(command(line, status=1, cwd=tmp_path).stdout)["frames_forwarded"] == 0


@pytest.mark.parametrize("link", ["ofdm", "ffh", "sm"])
def test_the_demo_takes_a_key(key, link, tmp_path):
    (tmp_path / "file").write_bytes(CONTENT)
    command(f"demo --link {link} --in file --out copy --key link.key", cwd=tmp_path)
    assert (tmp_path / "copy").read_bytes() == CONTENT


def test_a_frame_too_short_for_its_tag_is_refused():
    with pytest.raises(ValueError, match="k must be from 208"):
        antijam.source_node(antijam.turbo_code(200), antijam.ofdm_waveform(key=KEY))
    assert "receiver must be real" in command("ber ofdm --keyed on --ebn0 0", status=2).stderr


def test_format_2_is_within_half_a_decibel_of_format_1():
    line = "ber ofdm --receiver real --cfo 23000 --clock-ppm 4 --frames 2000 --frame-errors 0"
    (plain,), (keyed,) = points(line, "--ebn0", 0), points(line, "--ebn0", 0.5, "--keyed", "on")
    assert keyed["keyed"] and 0 < keyed["fer"] <= plain["fer"]
