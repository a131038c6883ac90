"""Imports point one way."""

import ast

from tests.helpers.files import ROOT

# Each may import those before it.
LAYERS = [
    *(f"cabin.{name}" for name in ("support", "kernels", "data", "columns", "readers", "inputs", "distances")),
    *("cabin.exact", "cabin.sketches", "cabin.search", "cabin.clustering", "cabin.cli", "baselines"),
    *(f"experiments.{name}" for name in ("support", "datasets", "planning", "comparing", "measures", "records")),
    *(f"experiments.{name}" for name in ("figures", "suite", "running", "reporting")),
]


def layer_of(module):
    return next(
        (number for number, layer in enumerate([*LAYERS, "experiments"]) if f"{module}.".startswith(f"{layer}.")), None
    )


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_layer_imports_a_later_one():
    upward = [
        f"{path.relative_to(ROOT)} imports {module}"
        for number, layer in enumerate(LAYERS)
        for path in ROOT.joinpath(*layer.split(".")).rglob("*.py")
        for module in imports_of(path)
        if (layer_of(module) or 0) > number and module != "experiments"
    ]
    assert upward == []


def test_every_folder_is_a_layer():
    packages = [path.parent for top in ("cabin", "experiments") for path in ROOT.glob(f"{top}/*/__init__.py")]
    assert {f"{folder.parent.name}.{folder.name}" for folder in packages} == set(LAYERS) - {"baselines"}


def test_no_caption_can_make_a_record_stale():
    for path in [*ROOT.glob("experiments/suite/*/measure.py"), *ROOT.glob("experiments/suite/*/__init__.py")]:
        assert max(layer_of(module) or 0 for module in [*imports_of(path), "cabin"]) <= layer_of("experiments.measures")
