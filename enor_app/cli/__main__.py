"""`python -m enor_app.cli` is the `enor` command."""

from enor_app.cli import program

if __name__ == "__main__":
    program()
