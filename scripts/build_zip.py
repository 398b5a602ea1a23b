"""Build the ZIP that QGIS installs, in the named folder. The same sources give the same bytes."""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

_SHIPPED = (
    *("metadata.txt", "requirements.txt", "LICENSE", "README.md"),
    *("__init__.py", "__main__.py", "old_paths.py", "py.typed"),
    *("planning/**/*.py", "plugin/**/*.py", "solvers/**/*.py", "resources/**/*"),
    *("docs/**/*.md", "docs/**/*.png"),  # for the panel's Help
)
_LEFT_BY_QGIS = ("-wal", "-shm", "-journal", ".aux.xml")


def shipped_files() -> list[Path]:
    files = {file.relative_to(ROOT) for pattern in _SHIPPED for file in ROOT.glob(pattern) if file.is_file()}
    return sorted(file for file in files if not file.name.startswith(".") and not file.name.endswith(_LEFT_BY_QGIS))


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    path = folder / f"tabuleiro-{metadata['general']['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        for file in shipped_files():
            entry = zipfile.ZipInfo(f"tabuleiro/{file.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / file).read_bytes(), zipfile.ZIP_DEFLATED)
    if unfilled := [key for key, value in metadata["general"].items() if "placeholder" in value.lower()]:
        print(f"Before publishing, fill in metadata.txt: {', '.join(unfilled)}.", file=sys.stderr)
    return path


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
