"""The studies that come with Trialhouse."""

from importlib.resources import files
from pathlib import Path

from trialhouse.errors import UsageError
from trialhouse.study.folder import StudyFolder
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
    sources = [path for path in studies[name].iterdir() if path.suffix in (".yml", ".md")]
    for source in sources:
        copy = target / source.name
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise UsageError(f"{copy} exists and is not the bundled one. Choose another folder.")
    target.mkdir(parents=True, exist_ok=True)
    for source in sources:
        (target / source.name).write_bytes(source.read_bytes())
    return StudyFolder(target)
