"""Make the manual's pictures again, by following its guides in the QGIS desktop. `make screenshots` runs it."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"

_COLORS = 192  # enough for a map, at a third of the size


def _guides(pages: Path) -> list[str]:
    """Those with a run of their own: the first shares the tutorial's."""
    return [page.stem for page in sorted((pages / "guides").glob("*.md")) if page.stem != "posts"]


def make_pictures(locale: str, pages: Path, pictures: Path) -> None:
    run_desktop = import_module("support.desktop").run_desktop
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script = ROOT / "tests" / "plugin" / "desktop_guides.py"
        run_desktop(script, folder, locale=locale, environment={"GUIDES": " ".join(_guides(pages))})
        for shot in (folder / "question.png", *folder.glob("*_result.png")):
            picture = Image.open(shot).convert("RGB").quantize(_COLORS, Image.Quantize.FASTOCTREE)
            picture.save(pictures / shot.name.replace("_result", ""), optimize=True)


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT / "tests"))
    make_pictures("en_US", DOCS, DOCS / "images")
    make_pictures("pt_BR", DOCS / "pt_BR", DOCS / "images" / "pt_BR")
