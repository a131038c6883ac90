"""Imports point one way."""

import ast

from tests.helpers.files import ROOT

# Each may import those before it.
LAYERS = [
    *(f"cabin.{name}" for name in ("support", "kernels", "data", "columns", "readers", "inputs", "distances")),
    *("cabin.exact", "cabin.sketches", "cabin.search", "cabin.clustering", "cabin.cli", "baselines", "experiments"),
]


def layer_of(module):
    return next((number for number, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}.")), None)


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
        if (layer_of(module) or 0) > number
    ]
    assert upward == []


def test_every_folder_of_the_library_is_a_layer():
    folders = {f"cabin.{path.parent.name}" for path in ROOT.glob("cabin/*/__init__.py")}
    assert folders == {layer for layer in LAYERS if layer.startswith("cabin.")}
