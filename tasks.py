"""Installs Trialhouse into .venv, and runs its demo, tests and checks. It needs only Python."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")


def run(*command, output=None):
    """Run a program in the checkout, and stop with its status if it fails."""
    done = subprocess.run(
        [str(word) for word in command],
        cwd=ROOT,
        env=dict(os.environ, PYTHONUTF8="1"),
        stdout=subprocess.PIPE if output else None,
    )
    if done.returncode:
        sys.exit(done.returncode)
    if output:
        (ROOT / output).write_bytes(done.stdout.replace(b"\r\n", b"\n"))


def add(*packages):
    run(BIN / "uv", "pip", "install", "--quiet", "--python", PYTHON, *packages)


def install():
    """Make .venv, or bring it up to date."""
    mark, lists = VENV / ".installed", (ROOT / "pyproject.toml", ROOT / "constraints.txt")
    if mark.exists() and all(each.stat().st_mtime <= mark.stat().st_mtime for each in lists):
        return
    print("Installing into .venv.", flush=True)
    if not PYTHON.exists():
        run(sys.executable, "-m", "venv", VENV)
    if not (BIN / ("uv" + PYTHON.suffix)).exists():
        run(PYTHON, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "uv")
    add("-c", "constraints.txt", "-e", ".[dev]")
    mark.touch()


def demo():
    """Simulate a bundled study and run it."""
    run(BIN / "trialhouse", "demo")


def test():
    """Run the tests, but for the slow ones."""
    pytest("not slow")


def slow():
    """Run the slow tests: whole studies, repeated runs, servers and simulations."""
    pytest("slow")


def pytest(marks):
    # One test opens a warehouse with the oldest DuckDB that has a wheel for this Python.
    if not (VENV / "duckdb1" / "duckdb").is_dir():
        oldest = ("--resolution", "lowest-direct", "--only-binary", ":all:", "duckdb>=1.2.2,<2")
        add("--target", VENV / "duckdb1", *oldest)
    run(BIN / "pytest", "-n", "2", "-m", marks, "-ra")


def lint():
    """Run ruff, mypy, import-linter and sqlfluff."""
    run(BIN / "ruff", "check", ".")
    run(BIN / "ruff", "format", "--check", ".")
    run(BIN / "mypy")
    run(BIN / "lint-imports", "--no-logo")
    run(BIN / "sqlfluff", "lint", "dbt_project")


def benchmarks():
    """They need R with estimatr, lme4 and mice, 15 GB and half an hour. ONLY=marssi picks one."""
    add("-c", "constraints.txt", "-e", ".[benchmarks]")
    run(PYTHON, "-m", "benchmarks", *os.environ.get("ONLY", "").split())


def generated():
    """Rewrite the files that are made from the code. A test fails when one is out of date."""
    run(BIN / "trialhouse", "schema", output="plan.schema.json")
    run(PYTHON, "-m", "trialhouse.plan.reference", output="docs/plan-reference.md")


def constraints():
    """Pin the versions of all dependencies."""
    scope = ("--universal", "--python-version", "3.11", "--all-extras")
    plain = ("--quiet", "--no-header", "--no-annotate")
    run(BIN / "uv", "pip", "compile", *scope, *plain, "pyproject.toml", "-o", "constraints.txt")


def main():
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed. Run this with one, or give make PYTHON=one.")
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(metavar="TASK", required=True)
    for task in (demo, test, slow, lint, install, generated, constraints, benchmarks):
        tasks.add_parser(task.__name__, help=task.__doc__).set_defaults(task=task)
    task = parser.parse_args().task
    install()
    task()


if __name__ == "__main__":
    main()
