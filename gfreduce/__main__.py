"""`python -m gfreduce` is the `gfreduce` command."""

from gfreduce.cli import main

if __name__ == "__main__":
    main()
