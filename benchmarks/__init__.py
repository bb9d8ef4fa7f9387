"""Benchmarks of gfreduce, for Linux. Run `python -m benchmarks.NAME --help` for solving, peers, reach or plot."""
