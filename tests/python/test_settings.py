"""Everything follows from the one declaration of the settings."""
import ast
import re
import runpy

import pytest
from gnuradio import antijam
from gnuradio.antijam import lab
from gnuradio.antijam.parameter_help import parameters_of
from gnuradio.antijam.radio.link_settings import LinkSettings
from gnuradio.antijam.settings import NAMES, ROWS, number_text, places_of, setting

from companion import DEFINITIONS
from support import ROOT

TOOL = runpy.run_path(str(ROOT / "tools/apply_settings.py"))
CLASSES = [
    name for name, made in vars(antijam).items() if isinstance(made, type) and name[0] != "_"
]
# What a class needs before its settings.
NEEDS = {
    "source_node": [antijam.turbo_code()],
    "relay_node": [antijam.turbo_code()],
    "destination_node": [antijam.turbo_code()],
    "rate_matcher": [antijam.turbo_code(), 100],
    "rate_recovery": [antijam.turbo_code(), 100],
    "jisiso_decoder": [antijam.turbo_code()],
    "fec_jisiso_decoder": [antijam.turbo_code()],
    "partner_node": [antijam.turbo_code(), antijam.spatial_waveform()],
    "ffh_transmitter": [antijam.ffh_code()],
    "ffh_receiver": [antijam.ffh_code()],
    "vlc_encoder": [antijam.vlc_code()],
    "vlc_decoder": [antijam.vlc_code()],
    "stbc_ofdm_modulator": [antijam.ofdm_waveform(), 100],
    "stbc_ofdm_demodulator": [antijam.ofdm_waveform(), 100],
    "spatial_detector": ["sm", "qpsk", [[1, 1j], [1j, 1]]],
    "jammer_source": ["reactive"],
    "file_sender": [antijam.turbo_code(), "/dev/null"],
}


def test_companions_blocks_and_the_docs_are_current():
    assert list(TOOL["stale_files"]()) == [], "./run exec python3 tools/apply_settings.py"


@pytest.mark.parametrize(
    "right, wrong",
    [
        ("  default: '320'\n", "  default: '321'\n"),
        ("  default: '320'\n", ""),
        ("32 <= guard", "31 <= guard"),
        ("the pause after", "a pause after"),
    ],
)
def test_a_stale_definition_is_mended(right, wrong):
    text = (ROOT / "grc/variable_antijam_slot_plan.block.yml").read_text()
    assert right in text and TOOL["updated_definition"](text.replace(right, wrong)) == text


def test_a_setting_begins_with_a_row_for_everywhere_and_its_defaults_are_in_range():
    for name in NAMES:
        first, *later = [row for row in ROWS if row["name"] == name]
        assert "help" in first and not places_of(first) and all(map(places_of, later)), name
        for place in ["", *(place for row in later for place in places_of(row))]:
            declared = setting(name, place.rpartition("_")[2], place)
            assert declared.default is None or declared.default in declared.range, (name, place)


def test_every_place_exists():
    known = {*vars(antijam), "companion", "timed_bursts", "radio", "sweep", "simulator", "mse"}
    known.add("two_way_lab")
    known |= {f"{link}_radio" for link in setting("link").range.choices}
    known |= {f"{scheme}_sweep" for scheme in setting("scheme", "sweep").range.choices}
    assert {place for row in ROWS for place in places_of(row)} - known == set()


def test_every_key_in_the_c_sources_has_what_is_asked_of_it():
    sources = ("lib/**/*.[ch]", "lib/**/*.cc", "python/bindings/*")
    text = "".join(path.read_text() for pattern in sources for path in ROOT.glob(pattern))
    asks = {
        r'(?:aj_check_setting|checked|checked_count)\(\s*"([\w.]+)",(?:[^,()]|\([^()]*\))*\)': (
            lambda declared: declared.range.is_interval
        ),
        r'(?:aj_parse_setting|checked_choice)\("([\w.]+)"': lambda declared: declared.range.choices,
        r'(?:AJ_DEFAULT\(|AJ_DEFAULT_OF\(\w+, "|aj_default\(")([\w.]+)': (
            lambda declared: declared.default is not None
        ),
    }
    for pattern, has_it in asks.items():
        keys = set(re.findall(pattern, text))
        assert len(keys) > 5
        for key in keys:
            place, _, name = key.rpartition(".")
            assert has_it(setting(name, place)), key
            assert not place or place in vars(antijam) or place in str(ROWS), key


@pytest.mark.parametrize("name", [*CLASSES, "spatial_waveform"])
def test_a_signature_has_the_declared_defaults(name):
    made = getattr(antijam, name)
    function = made.__init__ if isinstance(made, type) else antijam._antijam.spatial_waveform
    with_default = r"(\w+): [^=:]* = ('[^']*'|[^,)<]+)[,)]"
    for parameter, text in re.findall(with_default, function.__doc__ or ""):
        if parameter in NAMES and parameter != "weights":
            assert ast.literal_eval(text) == setting(parameter, name).default, parameter


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_refuses_what_is_just_outside_a_declared_range(name):
    made, needs = getattr(antijam, name), NEEDS.get(name, [])
    parameters = [] if name == "interleaver" else parameters_of(made)[len(needs) :]
    for declared in (setting(each, name) for each in parameters):
        limits = declared.range
        whole_or_none = ("first_sequence", "mcs", "relay")
        is_whole = isinstance(declared.default, int) or declared.name in whole_or_none
        step = 1 if is_whole else 1e-3
        outside = ["no such choice"] if limits.choices else []
        if limits.is_interval:
            # A whole argument saturates at the largest int.
            outside = [limits.low - step, limits.high * (1 + 1e-9) + step]
            outside = [type(step)(value) for value in outside if limits.high != 2**31 - 1]
        for value in outside:
            with pytest.raises(ValueError, match=f"{declared.name} must be"):
                made(*needs, **{declared.name: value})


@pytest.mark.parametrize("block_id", DEFINITIONS)
def test_companion_offers_only_declared_choices(block_id):
    for parameter, declared in TOOL["settings_of"](DEFINITIONS[block_id]):
        if parameter["dtype"] == "enum" and declared.range.choices:
            assert declared.default in parameter["options"]
            assert set(parameter["options"]) <= set(declared.range.choices)


def test_released_defaults_stay_where_they_differ():
    link, point = LinkSettings(), lab.Scenario()
    assert (antijam.ofdm_waveform().sample_rate, link.sample_rate) == (20e6, 1e6)
    assert (antijam.slot_plan().relay_delay, link.relay_delay) == (1, 30)
    assert (link.interleaver, point.interleaver) == ("cmi", "random")
    assert antijam.turbo_code() == antijam.turbo_code(interleaver="cmi")
    assert "iterations: int = 40," in antijam.ffh_receiver.__init__.__doc__
    assert (point.iterations, lab.Scenario(scheme="ffh").iterations) == (5, 80)


def test_a_number_is_written_with_its_exact_value():
    numbers = {0.25: "0.25", 20e6: "20e6", 1e-6: "1e-6", 65536: "65536", 2**31 - 1: "2**31 - 1"}
    assert {number: number_text(number) for number in numbers} == numbers
    for row in ROWS:
        for number in (row.get("default"), *row.get("range", ())[:2]):
            assert not isinstance(number, (int, float)) or eval(number_text(number)) == number
