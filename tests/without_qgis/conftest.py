"""Tests for where no QGIS can be had: on Qt 6, and on Windows Python. Qt is real, and `qgis` is a stand-in."""

import os
import sys
from pathlib import Path

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"
sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(scope="session")
def application():
    from qgis.PyQt.QtWidgets import QApplication

    return QApplication([])
