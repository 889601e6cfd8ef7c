"""`python -m metaopt`."""

from metaopt._cli import program

if __name__ == "__main__":
    program()
