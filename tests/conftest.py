import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]

# The checkout is the package, whatever its folder is called and whatever is installed.
spec = importlib.util.spec_from_file_location("tabuleiro", ROOT / "__init__.py")
sys.modules["tabuleiro"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["tabuleiro"])

if importlib.util.find_spec("hypothesis"):
    from hypothesis import settings

    settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
    settings.load_profile("seeded")
