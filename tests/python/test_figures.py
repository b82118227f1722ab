"""What a figure shows, read back from its axes."""
import numpy as np
import pytest
from gnuradio.antijam import lab
from gnuradio.antijam.lab.outage import outage_bound
from gnuradio.antijam.lab.plots import plot_results
from gnuradio.antijam.lab.tables import read_curves

from support import command

THEIRS = {"ebn0_db": np.array([0, 2.5]), "ber": np.array([0.125, 0.002])}


def sweep(**settings):
    return lab.sweep(lab.grid(**{"scheme": "turbo", "k": 64, **settings}), frames=128)


def lines(axes):
    """The labelled ones, as {label: (x, y)}."""
    return {
        line.get_label(): (list(line.get_xdata()), list(line.get_ydata()))
        for line in axes.lines
        if len(line.get_xdata()) and line.get_label()[0] != "_"
    }


@pytest.fixture(scope="module")
def faded():
    return sweep(fading="slow", rate=["1/3", "1/2"], ebn0_db=[0, 4])


def test_goodput_against_the_snr_of_points_that_were_given_an_ebn0(faded):
    (axes,) = plot_results(None, {"": faded}, "snr_db", "goodput").axes
    x, y = lines(axes)["rate 1/2"]
    assert x == pytest.approx(np.array([0, 4]) + 10 * np.log10(64 / 136))
    assert y == pytest.approx([64 / 136 * (1 - each.counts.fer) for each in faded[2:]])
    assert len(lines(axes)) == 2 and axes.get_yscale() == "linear"


def test_any_swept_setting_is_the_x_axis():
    results = sweep(k=[256, 16, 64], ebn0_db=0)
    (axes,) = plot_results(None, {"ours": results}, metrics="fer").axes
    assert lines(axes) == {"ours": ([16, 64, 256], [results[i].counts.fer for i in (1, 2, 0)])}
    assert axes.get_xscale() == "log"
    results = sweep(fading=["slow", "fast"], ebn0_db=[0, 1])
    (axes,) = plot_results(None, {"": results}, "fading", "ber").axes
    assert [text.get_text() for text in axes.get_xticklabels()] == ["slow", "fast"]
    assert lines(axes)["Eb/N0 1 dB"] == ([0, 1], [each.counts.ber for each in results[1::2]])


def test_the_legend_names_what_differs_and_gives_the_ideal_receiver_no_estimator():
    def mine(burst):
        return burst.channel

    points = lab.grid(receiver="real", estimator=[mine, None], k=64, ebn0_db=-9)
    results = lab.sweep(points + lab.grid(k=64, ebn0_db=-9), frames=2)
    assert list(lines(plot_results(None, {"": results}, "ebn0_db").axes[0])) == [
        "receiver real, estimator mine",
        "receiver real, built-in estimator",
        "receiver ideal",
    ]
    with pytest.warns(UserWarning, match="more overhead"):
        plot_results(None, {"": results}, "ebn0_db", "goodput")


def test_curves_of_the_same_channel_share_one_bound():
    results = sweep(fading="slow", iterations=[1, 4], ebn0_db=[0, 4])
    fer, ber = plot_results(None, {"": results}, outage=True).axes
    assert lines(fer)["outage bound"][1] == [outage_bound(r.scenario).fer for r in results[:2]]
    assert (len(lines(fer)), len(lines(ber))) == (3, 2)


def test_a_column_has_legible_curves_that_need_no_colour(faded):
    figure = plot_results(None, {"ours": faded, "theirs": THEIRS}, size="column")
    figure.draw_without_rendering()
    (axes,), (legend,) = figure.axes, figure.legends
    assert lines(axes)["theirs"] == ([0, 2.5], [0.125, 0.002]) and figure.get_figwidth() == 3.5
    assert len({line.get_marker() for line in legend.get_lines()}) == 3
    assert min(each.get_fontsize() for each in [*legend.texts, *axes.get_xticklabels()]) >= 8
    box = legend.get_window_extent()
    assert box.y1 <= axes.get_tightbbox().y0 and 0 <= box.x0 < box.x1 <= figure.bbox.x1


@pytest.mark.parametrize(
    "content",
    [
        b"ebn0_db,ber\n0,0.125\n2.5,2e-3\n",
        b"# Eb/N0 BER\n0 1.25e-1\n  2.5   0.002\n",
        'BER, from Fig. 3\r\n\r\n"Eb/N0 (dB)";Note;BER\r\n0;a;0,125\r\n1;b;\r\n2,5;;0,20%'.encode(
            "utf-16"
        ),
        b"EbNo\tBit error rate (%)\n0\t12.5\n2.5\t0.2\n\t\n",
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    (axes,) = plot_results(None, {"t": read_curves(tmp_path / "t.csv")}).axes
    assert lines(axes) == {"t": ([0, 2.5], [0.125, pytest.approx(0.002)])}


def test_a_table_holds_several_curves_side_by_side_or_one_below_the_other():
    wide = {"snr": [1, 2], "FER ZF": [0.4, 0.3], "FER MMSE": [0.2, 0.1]}
    long = {"curve": ["ZF", "ZF", "MMSE", "MMSE"], "snr": [1, 2, 1, 2], "fer": [0.4, 0.3, 0.2, 0.1]}
    for table in (wide, long):
        drawn = lines(plot_results(None, {"": table}).axes[0])
        assert drawn == {"ZF": ([1, 2], [0.4, 0.3]), "MMSE": ([1, 2], [0.2, 0.1])}


@pytest.mark.parametrize(
    "content, options, words",
    [
        ("0,0.1\n1,0.01\n", "", "nor a table whose headings name a setting"),
        ("ebn0,ber\n0,0.1\n1,<1e-5\n", "", "line 3: ber must be a number"),
        ("ebn0,ber\n#DIV/0!,0.1\n1,0.01\n", "", "line 2: ebn0 must be a number"),
        ("k;ber\n1.024;0,1\n", "", "mix points and commas"),
        ("ebn0,ber\n0,0,1\n", "", "line 2: 3 fields stand under 2 headings"),
        ("SNR (dB) FER BER\n0 0.5 0.1\n", "", "line 2: 3 fields stand under 4 headings"),
        ("ebn0,ber\n0,12\n", "", "ber must be from 0 to 1, not 12"),
        ("ebn0,ber\n0,0.1\n0,0.2\n", "", "add a column named curve"),
        ("ebn0,ber\n0,0.1\n", "--x snr_db", "'t' lacks snr_db"),
        ("ebn0,ber\n0,0.1\n", "--metric fer", "--metric must be one that 't' has"),
        ("ebn0,fer\n0,0.1\n", "--outage", "--outage needs a sweep's results"),
        ("ebn0,fer\n0,0.1\n", "--size 90", "--size must be screen, column, page or a width"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_its_cause(here, content, options, words):
    (here / "t.csv").write_text(content)
    assert words in command(f"plot t.csv --out p.png {options}", status=2).stderr


def test_the_command_draws_results_a_table_and_the_bound(here):
    table = command("ber turbo --fading slow --ebn0 0,5 --frames 64 --out ours.csv").stdout
    assert table.splitlines()[0].endswith("goodput")
    (here / "theirs.csv").write_text("ebn0_db,fer\n0,0.9\n5,0.4\n")
    command("plot ours.csv theirs.csv --outage --size column --out p.svg")
    picture = (here / "p.svg").read_text()
    assert all(words in picture for words in ('width="252pt"', "ours", "theirs", "outage bound"))
