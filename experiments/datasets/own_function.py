"""A dataset that a researcher's own function makes."""

from importlib import import_module
from pathlib import Path

from cabin.data.conversion import as_rows
from experiments.datasets.data import Data, numbered, small_codes
from experiments.datasets.settings import Function
from experiments.support.errors import UserError


def call_function(config: Function) -> Data:
    module, _, name = config._target_.rpartition(".")
    try:
        function = getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise UserError(f"dataset._target_={config._target_} cannot be imported from {Path.cwd()}: {error}") from None
    made = function(**config.options)
    if isinstance(made, Data):
        made = made.matrix, made.labels
    X, labels = made if isinstance(made, tuple) else (made, None)
    try:
        rows = as_rows(X)
    except ValueError as error:
        raise UserError(f"{config._target_} must return a matrix of codes or a table: {error}") from None
    if labels is not None and len(labels) != len(rows):
        raise UserError(f"{config._target_} returned {len(labels):,} classes for {len(rows):,} rows.")
    return Data(rows.to_csr() if rows.columns is None else small_codes(rows.to_csr()), numbered(labels))
