"""The quantiser, the variable-length codes, their design and their files."""
import json

import numpy as np
import pytest
from gnuradio import antijam

from support import command, run_block

# Ahmed et al. (2009), from the centre outward.
PRINTED = [0.1561, 0.1197, 0.0881, 0.0614, 0.0395, 0.0224, 0.0101, 0.0026]
SHIPPED = ["irvlc-2", "irvlc-3", "vlc-2", "vlc-3", "bytes"]


def llrs_of(bits):
    return 8.0 * bits - 4


def draw(code, count):
    shares = np.array(code.probabilities)
    return np.random.default_rng(1).choice(len(shares), count, p=shares / shares.sum())


def test_the_quantiser_has_the_papers_probabilities():
    assert antijam.lloyd_max()["probabilities"] == pytest.approx(PRINTED[::-1] + PRINTED, abs=2e-4)


@pytest.mark.parametrize("levels", [2, 5, 16])
def test_each_level_is_the_mean_of_the_samples_nearest_to_it(levels):
    signal = np.random.default_rng(1).laplace(0, 3 / 2**0.5, 200000)
    (symbols,) = run_block(antijam.quantizer(levels, 3), signal)
    (points,) = run_block(antijam.dequantizer(levels, 3), np.arange(levels))
    assert np.mean(symbols == np.abs(signal[:, None] - points).argmin(axis=1)) > 0.9999
    assert [signal[symbols == i].mean() for i in range(levels)] == pytest.approx(points, abs=0.25)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_design_has_rate_one_half_and_round_trips(name):
    code = antijam.vlc_code(name)
    assert code.rate == pytest.approx(0.5, abs=0.015) and min(code.distances) >= 2
    symbols = draw(code, 5000)
    bits, lengths = code.encode(symbols)
    assert np.array_equal(code.estimate(llrs_of(bits), lengths, 5000)[0], symbols)


def test_a_damaged_length_header_loses_that_frame_only():
    code = antijam.vlc_code()
    symbols = draw(code, 2000)
    frames = llrs_of(run_block(antijam.vlc_encoder(code, 4096), symbols)[0]).reshape(-1, 4096)
    parts = [run_block(antijam.vlc_decoder(code, 4096), frame)[0] for frame in frames]
    assert np.array_equal(np.concatenate(parts), symbols)
    frames[1, :800] = np.random.default_rng(2).normal(0, 4, 800)
    decoder = antijam.vlc_decoder(code, 4096)
    (rest,) = run_block(decoder, frames.ravel(), chunk=999)
    assert np.array_equal(rest, np.concatenate(parts[:1] + parts[2:]))
    assert decoder.counters()["frames_lost"] == 1


@pytest.mark.parametrize(
    "probabilities, codebooks, weights, words",
    [
        ([0.5, 0.5], [["0", "01"]], [1], "prefix-free"),
        ([0.5, 0.5], [["10", "10"]], [1], "prefix-free"),
        ([0.5, 0.6], [["0", "1"]], [1], "probabilities must sum to 1"),
        ([0.5, 0.5], [["0", "1"], ["00", "11"]], [0.5, 0.4], "weights must sum to 1"),
    ],
)
def test_a_bad_code_is_refused(probabilities, codebooks, weights, words):
    with pytest.raises(ValueError, match=words):
        antijam.vlc_code(probabilities, codebooks, weights)


@pytest.mark.slow
def test_a_design_for_another_source_decodes_where_it_says(tmp_path):
    (tmp_path / "shares.csv").write_text("p\r\n0,5\r\n0,25\r\n0,125\r\n0,125\r\n", "utf-16")
    scenario = "--ebn0 7.5 --m 8 --hops 2 --ebnj 12"
    line = f"design irvlc --probabilities shares.csv --rate 0.4 {scenario} --out code.txt --json"
    design = json.loads(command(line, cwd=tmp_path).stdout)
    assert design["opening"] > 0 and design["rate"] == pytest.approx(0.4, abs=0.005)
    assert antijam.vlc_code(f"file:{tmp_path}/code.txt").codebooks == design["codebooks"]
    line = f"ber ffh {scenario} --codebook file:code.txt --symbols 20000 --frames 2 --json"
    assert json.loads(command(line, cwd=tmp_path).stdout)[0]["ber"] < 1e-4


@pytest.mark.parametrize(
    "rows, words",
    [
        ("1 1 0 0.5 1 0\n1 1 1 0.5 1\n", "line 2: a row must have 6"),
        ("1 1 0 0.5 1 0\n1 1 1 0.5 1 2\n", "line 2: the word must be"),
        ("# antijam codebook version 2\n1 1 0 0.5 1 0\n", "version"),
    ],
)
def test_a_bad_codebook_file_names_its_fault(tmp_path, rows, words):
    (tmp_path / "code").write_text(rows)
    with pytest.raises(ValueError, match=words):
        antijam.vlc_code(f"file:{tmp_path}/code")


@pytest.mark.parametrize(
    "content, words",
    [
        ("NaN\n0.5\n0.5\n", "line 1: 'NaN' is not a number"),
        ("0\n0.5\n0.5\n", "line 1: a first 0 may be a column's name"),
        ("symbol,p\n0,.5\n1,.3\n2,.2\n", "line 4: .* give one column"),
        ("1/2\n1/2\n", "line 2: '1/2' is not a number"),
    ],
)
def test_doubtful_probabilities_are_refused_with_their_line(tmp_path, content, words):
    (tmp_path / "file").write_text(content)
    with pytest.raises(ValueError, match=words):
        antijam.read_probabilities(tmp_path / "file")


def test_a_codebook_with_quoted_decimal_commas_reads(tmp_path):
    (tmp_path / "file").write_text('1,1,0,"0,75",2,0\n"1","1","1","0,25","2","3"\n')
    assert antijam.vlc_code(f"file:{tmp_path / 'file'}").probabilities == [0.75, 0.25]
