"""Ahmed, Maunder, Yang and Hanzo (2009), figures 2 to 5, with the paper's clipped metric."""
from .exit_figure import ExitFigure, Opens
from .figure import Gain, RateFigure, Settings, steps

SETTINGS: Settings = {"scheme": "ffh", "metric": "clipped"}
LIGHTLY_JAMMED: Settings = {**SETTINGS, "ebnj_db": 10, "rho": 0.1}
SYSTEMS: dict[str, Settings] = {
    f"{words} {name}": {"stages": stages, "outer": name.lower()}
    for stages, words in ((3, "three-stage"), (2, "two-stage"))
    for name in ("IrVLC", "VLC")
}
# Shorter frames make the quick depth quick, and cost some tenths of a dB.
QUICK: Settings = {"symbols": 3000}

FIGURES = [
    ExitFigure(
        "ahmed-2",
        "Ahmed et al., figure 2: the inner decoders at Eb/NJ 10 dB, rho 0.1",
        {**LIGHTLY_JAMMED, "ebn0_db": 6, "outer": "rsc"},
        inner=[{"stages": 1}, {"stages": 2, "precoder_memory": 1}, {"stages": 3}],
        outer=[{}],
    ),
    ExitFigure(
        "ahmed-3",
        "Ahmed et al., figure 3: the codebooks at Eb/NJ 10 dB, rho 0.1",
        {**LIGHTLY_JAMMED, "stages": 2},
        inner=[{"ebn0_db": 6.6}, {"ebn0_db": 6.9}],
        outer=[{"outer": "irvlc"}, {"outer": "vlc"}],
        has_codebooks=True,
        openings=[Opens("irvlc", 6.6), Opens("vlc", 6.9)],
    ),
    RateFigure(
        "ahmed-4",
        "Ahmed et al., figure 4: Eb/N0 10 dB, half the band jammed",
        {**SETTINGS, "ebn0_db": 10, "rho": 0.5},
        x=[*steps(5, 0.25, 10.5), *steps(12, 2, 24)],
        x_name="ebnj_db",
        panels={"": {**SYSTEMS, "no precoder": {"stages": 1, "outer": "vlc"}}},
        full_bits=5e6,
        frame_errors=(1, 2),
        min_ber=1e-5,
        gains=[
            Gain("three-stage IrVLC", ["two-stage IrVLC"], 1e-3, 3),
            Gain("three-stage IrVLC", ["three-stage VLC"], 1e-3, 1.1),
            Gain("three-stage IrVLC", ["no precoder"], 1e-3, 7),
        ],
        quick=QUICK,
    ),
    RateFigure(
        "ahmed-5",
        "Ahmed et al., figure 5: IrVLC at Eb/NJ 10 dB, rho 0.1",
        LIGHTLY_JAMMED,
        x=steps(5.4, 0.1, 8),
        panels={
            "": {
                f"{stages} stages, {count} iterations": {"stages": stages, "iterations": count}
                for stages in (3, 2)
                for count in (80, 40, 20)
            }
        },
        full_bits=5e6,
        frame_errors=(1, 2),
        min_ber=1e-5,
        gains=[
            Gain(f"{stages} stages, 80 iterations", [f"{stages} stages, 20 iterations"], 1e-3, 0.3)
            for stages in (3, 2)
        ],
        quick=QUICK,
    ),
]
