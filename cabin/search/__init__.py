"""Nearest neighbours, from any source of distances."""
