"""The nearest of many sparse rows: a quick count rules out nearly all, and the rest are compared in full."""
