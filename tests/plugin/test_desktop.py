from pathlib import Path

from support.desktop import run_desktop


def test_the_police_algorithm_runs_twice_and_cancels_in_the_real_desktop(tmp_path):
    report = run_desktop(Path(__file__).with_name("desktop_processing.py"), tmp_path)
    assert list(report["groups"]) == ["Place police units 2", "Place police units"]
    for units, streets in report["groups"].values():
        assert units == ["Units", 30, "categorizedSymbol"]
        assert (streets[0], streets[2]) == ("Streets", "categorizedSymbol")
        assert streets[1] > 19_000
    assert report["engines"] == 0
    assert report["batch"] == [2, 3]
