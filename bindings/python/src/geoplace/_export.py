"""A plan, as what a running store is told."""

import os
import pathlib
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Literal

from . import _native
from ._errors import InputError
from ._tables import Path
from .results import Result


def export(
    plan: Result | Path,
    to: Literal["nginx", "rclone", "seaweedfs"],
    *,
    address: str | Mapping[str, str] | None = None,
    output: Path | None = None,
    listen: int | str | None = None,
    volumes: bool = False,
    fragment: bool = False,
    master: str | None = None,
) -> str | dict[str, str]:
    """Turns a plan into routes for nginx, or into a script of moves for rclone or SeaweedFS.

    It opens no connection and deletes nothing.

    Args:
        plan: A result, or the path of a JSON plan. For a script, one that was made with `current`.
        to: The system to write for.
        address: Where each site's store is: `{site: address}`, or a pattern with "{site}" in it.
            For nginx that is HOST:PORT, for rclone a remote or a folder, and for SeaweedFS a data
            centre. The last two are the site's name unless given.
        output: Also writes the script to this file, or nginx's configurations to this folder.
        listen: Where nginx takes reads. The default is port 80.
        volumes: The files are SeaweedFS volumes, so nginx routes by the volume in a file id.
        fragment: Gives only what goes inside nginx's `http { }`.
        master: SeaweedFS's master, as HOST:PORT.

    Returns:
        The script. For nginx, each configuration by its path: "planned/SITE.conf" and
        "moving/SITE.conf".

    Raises:
        InputError: An argument is wrong, or the system cannot carry a name.
    """
    if isinstance(address, Mapping):
        addresses = [f"{site}={place}" for site, place in address.items()]
    else:
        addresses = [] if address is None else [str(address)]
    options = SimpleNamespace(to=to, address=addresses, master=master, output=output, inputs=[])
    options.listen = None if listen is None else str(listen)
    options.volumes, options.fragment = bool(volumes), bool(fragment)
    if isinstance(plan, Result):
        return _native.export("plan", plan.to_json().encode(), options)
    options.inputs.append(plan)
    try:
        json = pathlib.Path(plan).read_bytes()
    except OSError as error:
        raise InputError(f"{os.fspath(plan)}: {error.strerror}") from error
    return _native.export(os.fspath(plan), json, options)
