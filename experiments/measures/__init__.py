"""What the measures of the experiments share, and the measures of the cells on the full data."""
