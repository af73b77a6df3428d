"""The appendix of the study's own code."""

from trialhouse.report.content import Block, Cell, Heading, Number, Section, Table
from trialhouse.study.own_code import OwnCode

_CODE = (".py", ".r", ".sql")


def code_section(code: OwnCode) -> Section:
    """Every file that the lock covers. One of data could name people, so it has only its hash."""
    contents = {file: code.content(file) for file in code.writers} | code.contents
    blocks: list[Block] = []
    for file, content in sorted(contents.items()):
        sha256 = code.hashes.get(file) or code.writers[file]
        blocks += [Heading(file), f"SHA-256: {sha256}"]
        if not file.lower().endswith(_CODE):
            blocks.append("It is not code, so it is not printed.")
            continue
        lines = content.decode(errors="replace").expandtabs(4).splitlines()
        rows: list[list[Cell]] = [
            [Number(str(at), at), _spaced(line)] for at, line in enumerate(lines, 1)
        ]
        blocks.append(Table(file, ["Line", "Code"], rows))
    return Section(
        "Appendix: the study's own code", "A lock covers these files by their content.", blocks
    )


def _spaced(line: str) -> str:
    """A page would run an indent's spaces together."""
    text = line.lstrip(" ")
    return "\N{NO-BREAK SPACE}" * (len(line) - len(text)) + text
