"""Start a study: draft its plan from codebooks and exports, or copy a bundled one."""

import argparse
import re
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.text import counted, listing, suggestion

_MANY_VARIABLES = 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where to put plan.yml")
    parser.add_argument(
        "--from",
        dest="origins",
        metavar="FILE",
        nargs="+",
        action="extend",
        required=True,
        help="REDCap dictionaries, XLSForms and exports; or the name of one bundled study",
    )
    parser.add_argument(
        "--keep",
        metavar="NAME",
        nargs="+",
        action="extend",
        default=[],
        help="draft only these variables; `score` stands for `score_pre` and `score_post`",
    )
    parser.add_argument(
        "--wwc", action="store_true", help="have the report give What Works Clearinghouse ratings"
    )


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.study.bundled import bundled_studies, copy_bundled

    origins, studies = arguments.origins, bundled_studies()
    if len(origins) == 1 and origins[0] in studies and not Path(origins[0]).is_file():
        if arguments.keep or arguments.wwc:
            flag = "--keep" if arguments.keep else "--wwc"
            raise UsageError(f"A bundled study is copied whole. Leave out `{flag}`.")
        study = copy_bundled(origins[0], arguments.folder)
        command = "run" if study.files("data/*") else "simulate"
        print(f"Wrote {study.plan}. Try it on simulated data: trialhouse {command} {study.root}")
        return
    for origin in origins:
        if Path(origin).is_dir():
            raise UsageError(f"{origin} is a folder. Name its files, as in {Path(origin, '*')}.")
        if not Path(origin).is_file():
            advice = "" if Path(origin).suffix else suggestion(origin, studies)
            raise UsageError(f"There is no file or bundled study `{origin}`. {advice}".strip())
    _draft(
        arguments.folder,
        [Path(origin) for origin in origins],
        _names(arguments.keep),
        arguments.wwc,
    )


def _names(written: list[str]) -> list[str]:
    from trialhouse.plan.ranges import expand

    try:
        parts = (part.strip() for each in written for part in re.split(r",(?! )", each))
        return [name for part in parts if part for name in expand(part.rstrip(","))]
    except ValueError as error:
        raise UsageError(f"--keep: {error}") from None


def _draft(folder: Path, paths: list[Path], keep: list[str], wwc: bool) -> None:
    from trialhouse.drafting import draft_study
    from trialhouse.drafting.writing import left_out
    from trialhouse.study.folder import StudyFolder
    from trialhouse.study.ignoring import keep_out_of_git

    draft, copies = draft_study(folder, paths, keep, wwc=wwc)
    keep_out_of_git(
        StudyFolder(folder),
        [path.name for path in paths if path.parent.resolve() == folder.resolve()],
    )
    sizes = f"{counted(len(draft.kept), 'variable')} at {counted(len(draft.waves), 'wave')}"
    print(f"Wrote {folder / 'plan.yml'}: {sizes}.")
    if copies:
        print(f"Copied {listing(copies)} into {folder}, with all their columns.")
    for reason, names in left_out(draft).items():
        print(f"Left out of the plan ({reason}): {listing(names)}.")
    for remark in draft.unused:
        print(f"Not used: {remark}")
    if voided := [f"{each.name} ({each.voided:,})" for each in draft.questions if each.voided]:
        print(f"As drafted, some answers would be invalid: {listing(voided)}.")
    if len(draft.kept) > _MANY_VARIABLES and not keep:
        print("For a shorter plan, draft it again with `--keep` and the variables that you need.")
    design = listing(f"{key} `{value}`" for key, (value, _) in draft.design.items())
    print(f"Check the design first{': ' if design else ''}{design}.")
    print("Then check each line marked GUESS or NOT TRANSLATED, and name your outcomes.")
    print(f"Next: trialhouse run {folder}")
