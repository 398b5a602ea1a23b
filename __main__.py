"""`python -m tabuleiro`. The plugin runs this file by its path, with the argument `engine`."""

import importlib
import importlib.util
import sys
from pathlib import Path


def _load_package() -> str:
    """Import this folder as `tabuleiro`, whatever it is called and whatever else is installed."""
    folder = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != folder]
    spec = importlib.util.spec_from_file_location("tabuleiro", folder / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{folder} is not a package")
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    return spec.name


if __name__ == "__main__":
    package = __package__ or _load_package()
    if sys.argv[1:] == ["engine"]:
        importlib.import_module(f"{package}.planning.entry.engine").serve()
    if sys.argv[1:] == ["compile-ahead"]:
        importlib.import_module(f"{package}.planning.entry.warming").compile_ahead()
    importlib.import_module(f"{package}.planning.entry.command_line").run()
