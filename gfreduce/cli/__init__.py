"""The command line. A command imports what it needs when it runs, so that help and short reductions start at once."""

from gfreduce.cli.process import main

__all__ = ["main"]
