"""Matrices of numeric codes, in which 0 is missing."""
