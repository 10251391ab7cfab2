"""Whether the workspace's disk will outlast the server, as far as that can be told."""

import logging
import os
from pathlib import Path

from analytics.errors import DeseasonError

log = logging.getLogger(__name__)

# Hosts that wipe their own disk at each start, by a variable that they set.
_HOSTS = {
    "DYNO": "Heroku",
    "K_SERVICE": "Cloud Run",
    "RENDER": "Render",
    "FLY_APP_NAME": "Fly.io",
    "RAILWAY_PROJECT_ID": "Railway",
}
_PASSING = {"tmpfs": "in memory", "ramfs": "in memory", "overlay": "in a container's own layer"}
_LOSS = "Releases, held factors, vintages, uploads and the record of changes would be lost."


def check_disk(folder: Path, mounts: Path = Path("/proc/self/mounts")) -> None:
    """Refuses a disk that is known to be wiped, and warns of one that may be."""
    point, kind = _mount_of(folder.resolve(), mounts)
    host = next((name for variable, name in _HOSTS.items() if os.environ.get(variable)), None)
    # Heroku has no volumes, and gives each line of the Procfile a disk of its own.
    if host == "Heroku" or (host and (point == Path("/") or kind in _PASSING)):
        said = f"{host} wipes the disk that holds {folder} at each start. {_LOSS}"
        if os.environ.get("DESEASON_TEMPORARY_DISK") != "1":
            raise DeseasonError(
                f"{said} Set DESEASON_WORKSPACE to a folder on a lasting volume. For a mere "
                "demonstration, set DESEASON_TEMPORARY_DISK=1."
            )
        log.warning(said)
    elif kind in _PASSING:
        log.warning("%s is %s. If that is cleared: %s", folder, _PASSING[kind], _LOSS.lower())


def _mount_of(folder: Path, mounts: Path) -> tuple[Path, str]:
    """The mount point above the folder, and its file system. Only Linux lists them."""
    try:
        lines = [line.split() for line in mounts.read_text(errors="replace").splitlines()]
    except OSError:
        lines = []
    kinds = {Path(fields[1].replace("\\040", " ")): fields[2] for fields in lines}
    point = next((each for each in (folder, *folder.parents) if each in kinds), Path("/"))
    return point, kinds.get(point, "")
