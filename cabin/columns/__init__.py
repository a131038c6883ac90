"""Give each column of a table its kind, and turn its cells into plain categories."""
