"""The sketch for ordinary neighbours at few bits."""
