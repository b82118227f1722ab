"""The papers' figures, and our own, as descriptions that `antijam reproduce` runs."""
from . import ahmed, el_khamy, mirza, ours, umar, zhao
from .figure import Figure

FIGURES: dict[str, Figure] = {
    figure.name: figure
    for module in (mirza, umar, el_khamy, ahmed, zhao, ours)
    for figure in module.FIGURES
}
