"""The studies that come with Trialhouse."""

import re
from importlib.resources import files
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.study.folder import StudyFolder
from trialhouse.study.ignoring import keep_out_of_git
from trialhouse.text import suggestion


def bundled_studies() -> dict[str, Path]:
    """Each bundled study's folder, by name."""
    root = Path(str(files("studies")))
    return {plan.parent.name: plan.parent for plan in sorted(root.glob("*/plan.yml"))}


def demo_name() -> str:
    """The study that `trialhouse demo` runs."""
    return files("studies").joinpath("demo.txt").read_text(encoding="utf-8").strip()


def copy_bundled(name: str, target: Path) -> StudyFolder:
    """Copy a bundled study into `target`. Nothing there is overwritten."""
    studies = bundled_studies()
    if name not in studies:
        raise UsageError(f"There is no bundled study `{name}`. {suggestion(name, studies)}")
    if target.exists() and not target.is_dir():
        raise UsageError(f"{target} is a file. Give a folder.")
    contents = {
        path.relative_to(studies[name]).as_posix(): path.read_bytes()
        for path in studies[name].rglob("*")
        if path.is_file() and path.suffix in (".yml", ".md", ".csv", ".sql", ".py")
    }
    contents |= _with_parents(studies[name] / "plan.yml", "plan.yml")
    for file, content in contents.items():
        copy = target / file
        if copy.exists() and copy.read_bytes() != content:
            raise UsageError(f"{copy} exists and is not the bundled one. Choose another folder.")
    for file, content in contents.items():
        (target / file).parent.mkdir(parents=True, exist_ok=True)
        (target / file).write_bytes(content)
    keep_out_of_git(StudyFolder(target))
    return StudyFolder(target)


def _with_parents(plan: Path, name: str) -> dict[str, bytes]:
    """A plan that extends another bundled one gets a copy of it, so that it stands on its own."""
    content = plan.read_bytes()
    if not (link := re.search(rb"^extends: *(\.\./(\w+)/plan\.yml)", content, re.MULTILINE)):
        return {name: content}
    parent = f"{link[2].decode()}.yml"
    relinked = content[: link.start(1)] + parent.encode() + content[link.end(1) :]
    return {name: relinked} | _with_parents(plan.parent / link[1].decode(), parent)
