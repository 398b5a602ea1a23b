"""Writing a result's GeoPackage and its report, so that the two always tell of the same run."""

from pathlib import Path

from .database_files import take_place
from .files import write_text, written_for_now
from .geopackage import write_geopackage
from .report import report_html
from .result import Result


def _write_both(result: Result, geopackage: Path, report: Path) -> None:
    """Either may be held open. The report goes first, since a small page is easy to put back."""
    page = report_html(result)

    def replace_both(partial: Path, path: Path) -> None:
        with written_for_now(report, page):
            take_place(partial, path)

    write_geopackage(result, geopackage, replace_both)


def save_result(result: Result, geopackage: str | None, report: str | None) -> None:
    """Write those of the two that are named. If either cannot be replaced, neither is."""
    if geopackage and report:
        _write_both(result, Path(geopackage), Path(report))
    elif geopackage:
        write_geopackage(result, Path(geopackage))
    elif report:
        write_text(Path(report), report_html(result))
