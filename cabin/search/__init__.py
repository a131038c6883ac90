"""The index of nearest neighbours, of data or of sketches."""
