"""The notebooks run as they are stored, and show what their text says."""
import ast
import json

import pytest

from support import ROOT

FOLDER = ROOT / "examples/notebooks"
NAMES = ["first_curve", "jammer_classifier", "own_canceller"]


def code_cells(name):
    cells = json.loads((FOLDER / f"{name}.ipynb").read_text())["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def run(name):
    """Returns the variables. As in Jupyter, a cell that ends with a figure shows it."""
    variables = {"__name__": "__main__"}
    for cell in code_cells(name):
        tree = ast.parse("".join(cell["source"]))
        last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
        exec(compile(tree, name, "exec"), variables)
        if last and (shown := eval(compile(ast.Expression(last), name, "eval"), variables)):
            assert shown._repr_png_().startswith(b"\x89PNG")
    return variables


def last_fers(curves):
    return {label: results[-1].counts.fer for label, results in curves.items()}


def test_each_notebook_has_a_test_and_is_stored_without_outputs():
    assert sorted(path.stem for path in FOLDER.glob("*.ipynb")) == NAMES
    assert not any(cell["outputs"] for name in NAMES for cell in code_cells(name))


@pytest.mark.slow
def test_the_first_curve(here):
    variables = run("first_curve")
    fer = last_fers(variables["curves"])
    relayed = [fer[each] for each in ("amplify and forward", "decode and repeat")]
    assert max(*relayed, fer["coded cooperation"]) < fer["no relay"] / 2
    assert fer["no relay"] < fer["no relay, convolutional code"]
    assert 0 < variables["bound"].fer < fer["coded cooperation"]
    assert (here / "first_curve.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_the_own_canceller_holds_a_flat_jammer_but_not_one_with_echoes(here):
    variables = run("own_canceller")
    flat, multipath = last_fers(variables["flat"]), last_fers(variables["multipath"])
    assert max(flat["mine"], flat["built-in"], multipath["built-in"]) < 0.25
    assert min(flat["no canceller"], multipath["no canceller"], multipath["mine"]) > 0.75


@pytest.mark.slow
def test_the_classifier_names_the_jammers_of_new_bursts(here):
    assert run("jammer_classifier")["accuracy"] > 0.75  # guessing gives 1 in 6
