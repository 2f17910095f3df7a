"""Run the command as ``python -m insideout``."""

from insideout.cli import main

if __name__ == "__main__":
    main()
