import sys

from nonnull.cli import main

if __name__ == "__main__":
    sys.exit(main())
