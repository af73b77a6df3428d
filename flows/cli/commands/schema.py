"""Print the JSON Schema of plan.yml, for editors."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.plan.schema import schema_text

    print(schema_text(), end="")
