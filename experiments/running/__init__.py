"""Run cells, each under limits of time and memory in a process of its own."""
