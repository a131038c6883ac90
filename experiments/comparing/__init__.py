"""The one way in which results are compared: paired by seed, with an interval, and corrected for their number."""
