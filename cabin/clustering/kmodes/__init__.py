"""k-modes on packed sketches and on sparse categorical rows."""
