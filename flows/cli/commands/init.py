"""Start a study: draft its plan from codebooks and exports, or copy a bundled one."""

import argparse
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.text import counted, listing, suggestion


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


def execute(arguments: argparse.Namespace) -> None:
    from trialhouse.study.bundled import bundled_studies, copy_bundled

    origins, studies = arguments.origins, bundled_studies()
    if len(origins) == 1 and origins[0] in studies and not Path(origins[0]).is_file():
        study = copy_bundled(origins[0], arguments.folder)
        print(f"Wrote {study.plan}. Try it on simulated data: trialhouse simulate {study.root}")
        return
    for origin in origins:
        if Path(origin).is_dir():
            raise UsageError(f"{origin} is a folder. Name its files, as in {Path(origin, '*')}.")
        if not Path(origin).is_file():
            advice = "" if Path(origin).suffix else suggestion(origin, studies)
            raise UsageError(f"There is no file or bundled study `{origin}`. {advice}".strip())
    _draft(arguments.folder, [Path(origin) for origin in origins])


def _draft(folder: Path, paths: list[Path]) -> None:
    from trialhouse.drafting import draft_study
    from trialhouse.drafting.writing import left_out

    draft, copies = draft_study(folder, paths)
    sizes = f"{counted(len(draft.kept), 'variable')} at {counted(len(draft.waves), 'wave')}"
    print(f"Wrote {folder / 'plan.yml'}: {sizes}.")
    if copies:
        print(f"Copied {listing(copies)} into {folder}, with all their columns.")
    for reason, names in left_out(draft).items():
        print(f"Left out of the plan ({reason}): {listing(names)}.")
    for remark in draft.unused:
        print(f"Not used: {remark}")
    print("Check each line marked GUESS or NOT TRANSLATED, and name your outcomes.")
    print(f"Then: trialhouse run {folder}")
