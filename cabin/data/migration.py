"""Translate the readings that releases up to 0.3.0 stored, which name an edition of their rules, into decisions."""

from collections.abc import Mapping, Sequence
from typing import Any

from cabin.data.reading import Column, Reading

_MISSING = ("?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null")
_WHY = "as an earlier release read it"


def _marks(stored: Mapping[str, Any], edition: int, skips: bool) -> list[str]:
    if not stored.get("alleles"):
        return []
    is_marked = stored.get("profile") == "marked"
    families = {
        "caller": True,
        "ridom": edition >= 3,
        "letters": edition >= 3 and is_marked,
        # A likely profile kept its 0, and an index took it out if it skipped.
        "zeros": is_marked or (skips and stored.get("profile") == "likely"),
        "mlst": is_marked,
        "negatives": edition == 2 and is_marked,
        "stars": edition == 1,
    }
    return [family for family, applies in families.items() if applies]


def _kinds(stored: Mapping[str, Any], attributes: Sequence[str]) -> dict[str, Column]:
    kinds = dict.fromkeys(stored.get("drop", ()), Column("ignored", _WHY))
    for key, kind in (("id_column", "name"), ("label_column", "label")):
        if stored.get(key) is not None:
            kinds[stored[key]] = Column(kind, _WHY)
    if split := stored.get("split"):
        strings = Column("letters", _WHY) if split == "chars" else Column("bits", _WHY, split)
        return kinds | dict.fromkeys(stored["split_columns"], strings)
    texts = set(stored.get("text_columns", ()))
    for name in attributes if stored.get("transpose") else stored.get("columns") or attributes:
        kinds[name] = Column("category", _WHY, "calls" if stored.get("alleles") and name not in texts else "")
    return kinds


def migrated_reading(stored: Mapping[str, Any], attributes: Sequence[str] | None, skips: bool = False) -> Reading:
    """``attributes`` are the names of a table's compared columns, and ``skips`` is for an index that does."""
    edition = stored.get("rules") or (1 if stored.get("format") else 3)
    reading = Reading.from_stored({"keep_zeros": False, "counts_missing": True, "checks_calls": False, **stored})
    if edition < 3:
        reading.literal_values = True
        reading.features = "all"
        reading.upgrade_step = "The rows to compare with were read by release 0.2.0 or earlier: sketch that data again."
    if stored.get("format") == "svmlight":
        reading.weighted_labels = bool(stored.get("weighted_labels"))
    if attributes is None and not stored.get("split"):
        return reading
    reading.kinds = _kinds(stored, attributes or ())
    reading.missing = [*(_MISSING if stored.get("default_missing", True) else ()), *stored.get("missing", ())]
    reading.fold = "all" if stored.get("fold") else None
    reading.marks = _marks(stored, edition, skips)
    reading.calls = stored.get("profile") in ("marked", "likely") or stored.get("format") in ("raw", "ped")
    reading.lists = "abridged" if edition == 1 else "text"
    reading.keep_all_rows = edition == 1 or reading.keep_all_rows
    reading.split = "bits" if reading.split == "hex" else reading.split
    return reading
