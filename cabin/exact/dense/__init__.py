"""Exact distances of wide, well filled rows, by comparing their cells side by side."""
