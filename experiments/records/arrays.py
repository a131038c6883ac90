"""Small arrays inside JSON, so that a record is a single file."""

import base64
import zlib
from typing import Any

import numpy as np


def encode_array(array: np.ndarray) -> dict[str, Any]:
    packed = base64.b64encode(zlib.compress(np.ascontiguousarray(array).tobytes(), 9)).decode()
    return {"dtype": array.dtype.str, "shape": list(array.shape), "zlib_base64": packed}


def decode_array(stored: dict[str, Any]) -> np.ndarray:
    raw = zlib.decompress(base64.b64decode(stored["zlib_base64"]))
    return np.frombuffer(raw, stored["dtype"]).reshape(stored["shape"])
