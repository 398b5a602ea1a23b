"""Sound files in formats that are not read. Calling them damaged would send the user to download them again."""

import re

from ...solvers.errors import InputError

_START_BYTES = 512  # enough to tell any of them

_DATA = {
    rb"PAR1": "Parquet",
    rb"ARROW1|FEA1": "Arrow",
    rb"Obj\x01": "Avro",
    rb".{8}DUCK\x40": "DuckDB",
    rb".{4}Standard (Jet|ACE) DB": "Access",
    rb"\$FL[23]@": "SPSS",
    rb"<stata_dta>": "Stata",
    rb"\x00{12}\xc2\xea\x81\x60": "SAS",
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": "R",
    rb"\x89HDF|CDF[\x01\x02]": "HDF/NetCDF",
    rb"AC10\d\d\x00": "DWG",
    rb"%PDF-": "PDF",
    rb"\x89PNG": "PNG",
    rb"\xff\xd8\xff": "JPEG",
    rb"II[*+]\x00|MM\x00[*+]": "TIFF",
}
_ARCHIVES = {
    rb"7z\xbc\xaf": "7z",
    rb"Rar!\x1a": "RAR",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb".{257}ustar[\x00 ]": "tar",
}


def _format_of(start: bytes, formats: dict[bytes, str]) -> str | None:
    return next((name for mark, name in formats.items() if re.match(mark, start[:_START_BYTES], re.DOTALL)), None)


def refuse_other_format(start: bytes, file: str) -> None:
    """Name the format, if the file's first bytes are those of one that is not read."""
    if name := _format_of(start, _ARCHIVES):
        raise InputError(
            "{file} is a {format} archive, which is not read. Unpack it, and choose what is inside.",
            file=file,
            format=name,
        )
    if name := _format_of(start, _DATA):
        raise InputError(
            "{file} is in the {format} format, which is not read. Save its data as CSV or as a GeoPackage, and "
            "choose that.",
            file=file,
            format=name,
        )
