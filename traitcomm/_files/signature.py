"""Telling result files from scenario files, without loading the netCDF library."""

from pathlib import Path

_NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def is_netcdf(path: Path) -> bool:
    if path.suffix.lower() in (".nc", ".nc4"):
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(4) in _NETCDF_STARTS
    except (OSError, ValueError):
        return False
