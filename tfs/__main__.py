"""`python -m tfs` is the command `tfs`."""

from tfs.cli import main

if __name__ == "__main__":
    main(prog_name="tfs")
