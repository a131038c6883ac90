"""``Sketches``, their file and their choice. Each algorithm has a folder."""
