"""The entry of the program, for `su3cg` and for `python -m su3cg`."""

import gc


def main() -> None:
    """Run the program. Its objects form no cycles worth hunting for, least of all in imports."""
    gc.set_threshold(1_000_000)
    from su3cg.cli import main as program

    try:
        program.main()
    finally:
        gc.freeze()  # A last collection would only delay the exit.


if __name__ == "__main__":
    main()
