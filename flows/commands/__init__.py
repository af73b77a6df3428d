"""One module per command: its docstring is its help, with `add_arguments` and `execute`."""

import argparse
from collections.abc import Callable
from pathlib import Path


def add_folder(parser: argparse.ArgumentParser) -> None:
    """The study folder, which most commands take."""
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="the folder with plan.yml")


def at_least(lowest: int) -> Callable[[str], int]:
    """An argument type for whole numbers from `lowest` up."""

    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < lowest:
            raise argparse.ArgumentTypeError(f"expected a whole number from {lowest} up")
        return int(text)

    return parse


def add_dask(parser: argparse.ArgumentParser) -> None:
    """Where the heavy work is done. `flows.spreading.spreading` takes the value."""
    parser.add_argument(
        "--dask",
        metavar="CLUSTER",
        type=lambda text: text if "://" in text else str(at_least(1)(text)),
        help="use Dask: a number of local workers, or a scheduler such as tcp://host:8786",
    )
