"""Tables: files whose cells are text, and whose columns are known by name."""
