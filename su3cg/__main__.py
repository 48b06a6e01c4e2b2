"""The entry of the program, for `su3cg` and for `python -m su3cg`."""

import gc


def main() -> None:
    """Run the program. Its objects form no cycles worth hunting for, least of all in imports."""
    gc.set_threshold(1_000_000)
    from su3cg.cli import main as program

    program.main()


if __name__ == "__main__":
    main()
