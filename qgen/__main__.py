"""The process behind `qgen` and `python -m qgen`."""

import gc


def start() -> int:
    # Imports and gate lists make many objects and hardly a cycle, so frequent collections only cost time.
    gc.set_threshold(200_000)
    from qgen.cli.main import main

    status = main()
    gc.freeze()  # spares the last collection, at exit
    return status


if __name__ == "__main__":
    raise SystemExit(start())
