"""The engines of the search experiment: ways to find the nearest rows by relative distance."""
