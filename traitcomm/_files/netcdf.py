"""Result files: their provenance, and how they are written and opened."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm._files.atomic import PathLike, replacing
from traitcomm._files.ledger import note_input
from traitcomm._files.text import os_reason
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._version import __version__

FORMAT_VERSION = 1
NETCDF_LOCK = threading.RLock()  # The netCDF library is not thread-safe.
_COMPRESS_ABOVE_BYTES = 16_384
_FULL_DISK_BYTES = 1_000_000


def provenance(kind: str, title: str, scenario_json: str) -> dict[str, Any]:
    """The attributes that every result carries."""
    return {
        "title": title,
        "kind": kind,
        "format_version": np.int32(FORMAT_VERSION),  # R's ncdf4 warns of 64 bits
        "traitcomm_version": __version__,
        "scenario": scenario_json,
    }


def save_result(result: xr.Dataset, path: PathLike) -> None:
    """Write a result as netCDF. An existing file is replaced only once the new one is whole.

    Examples:
        >>> tc.save_result(tc.simulate("fished"), "fished.nc")
    """
    encoding = {name: _encoding(result, str(name)) for name in result.variables}
    with replacing(path) as temporary, plainly_named(temporary, writing=True) as plain, NETCDF_LOCK:
        try:
            result.to_netcdf(plain, engine="netcdf4", encoding=encoding)
        except (RuntimeError, OSError) as error:
            # The library reports a full disk as an "HDF error" or as a lack of permission.
            full = shutil.disk_usage(temporary.parent).free < _FULL_DISK_BYTES
            cause = f"{os_reason(error)} (is the disk or a quota full?)"
            raise OSError("the disk is full" if full else cause) from None


def open_result(path: PathLike) -> xr.Dataset:
    """Read a result file wholly into memory, so that the file is free to be replaced."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file.")
    try:
        with (
            NETCDF_LOCK,
            plainly_named(Path(path)) as plain,
            xr.open_dataset(
                plain, engine="netcdf4", decode_times=False, decode_timedelta=False
            ) as opened,
        ):
            _check_header(opened, path)
            result = opened.load().drop_encoding()
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path}: cannot be read as netCDF; it is cut short, damaged or another kind of file "
            f"({os_reason(error)})."
        ) from None
    note_input(Path(path), str(result.attrs["kind"]))
    result.encoding["source"] = str(path)
    return result


@contextmanager
def plainly_named(path: Path, writing: bool = False) -> Iterator[Path]:
    """The file under an ASCII path, since the netCDF library cannot open others on every system."""
    if str(path.resolve()).isascii():
        yield path.resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "result.nc")
        try:
            plain.symlink_to(path.resolve())
        except OSError:  # Windows
            shutil.copyfile(path, plain)
        yield plain
        if writing and not plain.is_symlink():
            shutil.copyfile(plain, path)


def _check_header(result: xr.Dataset, path: PathLike) -> None:
    version = result.attrs.get("format_version")
    has_provenance = all(name in result.attrs for name in provenance("", "", ""))
    if isinstance(version, int | np.integer) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and traitcomm {__version__} reads up to "
            f"version {FORMAT_VERSION}. Upgrade traitcomm to open it."
        )
    if not has_provenance or not isinstance(version, int | np.integer):
        raise InputError(f"{path}: is a netCDF file, but not a traitcomm result.")
    if result.nbytes > 2 * MAX_OUTPUT_BYTES:
        raise InputError(
            f"{path}: holds {result.nbytes / 1e9:.3g} GB, more than traitcomm reads into memory "
            f"({2 * MAX_OUTPUT_BYTES / 1e9:g} GB). Read parts of it with xarray.open_dataset."
        )


def _encoding(result: xr.Dataset, name: str) -> dict[str, Any]:
    variable = result.variables[name]
    if name in result.coords:
        return {"_FillValue": None}
    if variable.dtype.kind in "fiu" and variable.nbytes > _COMPRESS_ABOVE_BYTES:
        return {"zlib": True, "complevel": 1, "shuffle": True}
    return {}
