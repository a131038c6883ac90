"""Alignments and genotypes, kept as their differences from a consensus."""
