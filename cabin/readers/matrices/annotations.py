"""The tables of cells and genes in an h5ad file, in each of the layouts that AnnData has written."""

from collections.abc import Iterator
from typing import Any

import h5py

from cabin.data.categories import as_string

_MOST_SLASHES = 4


def strings(node: Any) -> list[str]:
    """A list of names, or a column as AnnData has stored it since 0.8. What is missing is blank."""
    if not isinstance(node, h5py.Group):
        return [as_string(value) if value == value else "" for value in node[:]]
    if "codes" in node:
        return _decoded(node["codes"], node["categories"])
    values = strings(node["values"])
    masks = node["mask"][:] if "mask" in node else [False] * len(values)
    return ["" if masked else value for value, masked in zip(values, masks, strict=True)]


def _decoded(codes: Any, categories: Any) -> list[str]:
    names = strings(categories)
    return ["" if code < 0 else names[code] for code in codes[:].tolist()]


def _columns_in(group: Any, depth: int = 0) -> Iterator[str]:
    """A name with / in it is stored as a path of groups. The depth is bounded, since groups may link in a circle."""
    for name in group:
        node = group.get(name)
        parts = set(node) if isinstance(node, h5py.Group) else set()
        if not parts or {"codes", "categories"} <= parts or "values" in parts or depth == _MOST_SLASHES:
            yield name
        else:
            yield from (f"{name}/{inner}" for inner in _columns_in(node, depth + 1))


class Annotations:
    """``obs`` or ``var``: a group of columns or, before AnnData 0.7, one array of records."""

    def __init__(self, file: h5py.File, key: str) -> None:
        self._file = file
        self._table = file.get(key, {})
        if isinstance(self._table, h5py.Dataset):
            self.columns = list(self._table.dtype.names or ())
            indexes = ["index", "_index", "obs_names", "var_names"]
        else:
            self.columns = [name for name in _columns_in(self._table) if not name.startswith("__categories/")]
            indexes = [as_string(getattr(self._table, "attrs", {}).get("_index", "_index"))]
        self.index = next((name for name in indexes if name in self.columns), None)

    def column(self, name: str) -> list[str]:
        node = self._table[name]
        if isinstance(self._table, h5py.Dataset):
            categories = self._file.get(f"uns/{name}_categories") if node.dtype.kind in "iu" else None
        elif isinstance(reference := node.attrs.get("categories"), h5py.Reference):
            categories = self._file[reference]
        else:
            categories = self._table.get(f"__categories/{name}")
        return strings(node) if categories is None else _decoded(node, categories)
