import importlib.util
import os
import socket
import sys
from pathlib import Path

import pytest

from support.offline import allow_only_loopback

ROOT = Path(__file__).parents[1]

# The checkout is the package, whatever its folder is called and whatever is installed.
spec = importlib.util.spec_from_file_location("tabuleiro", ROOT / "__init__.py")
sys.modules["tabuleiro"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["tabuleiro"])

importlib.import_module("tabuleiro.planning.entry.collecting").collect_seldom()

if importlib.util.find_spec("hypothesis"):
    from hypothesis import settings

    settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
    settings.load_profile("seeded")


os.environ["TABULEIRO_COMPILE_AHEAD"] = "0"  # idle engines would take the cores from other tests


@pytest.fixture(scope="session", autouse=True)
def offline():
    """Child processes have no audit hook, so the default servers become a loopback port that refuses them."""
    sys.addaudithook(allow_only_loopback)
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        patch.setenv("TABULEIRO_OVERPASS_URL", url)
        patch.setenv("TABULEIRO_NOMINATIM_URL", url)
        yield url
