"""The life of a server process: its log, its background work, and its end."""

import logging
import os
import threading
import time

from analytics.errors import DeseasonError
from analytics.workspace.editing import uploads
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import digest, schedule

log = logging.getLogger(__name__)
# Whoever starts the server opens a page next, and on two cores would wait behind the catalogue.
_FIRST_READER_SECONDS = 4


def start_log(default: str = "INFO") -> None:
    """Other libraries stay at warnings: the HTTP client would log addresses, with their keys."""
    level = os.environ.get("DESEASON_LOG", default).upper()
    if level not in logging.getLevelNamesMapping():
        raise DeseasonError(f"DESEASON_LOG cannot be {level!r}. Use INFO, WARNING or ERROR.")
    logging.basicConfig(format="%(asctime)s %(levelname)s [%(process)d] %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for package in ("analytics", "dashboard"):
        logging.getLogger(package).setLevel(level)


def start_background(workspace: Workspace, refresh_every: str | None) -> None:
    """The server answers at once, while the catalogue is adjusted."""
    if refresh_every:
        schedule.start_schedule(workspace, refresh_every)
    else:
        threading.Thread(target=schedule.follow_choice, args=[workspace], daemon=True).start()
    threading.Thread(target=_keep_house, args=[workspace], daemon=True).start()


def _keep_house(workspace: Workspace) -> None:
    time.sleep(_FIRST_READER_SECONDS)
    workspace.warm()
    while True:
        try:
            uploads.expire(workspace)
            digest.send(workspace, only_due_retries=True)
        except DeseasonError as error:
            log.warning("Old uploads and failed digests could not be seen to: %s", error)
        time.sleep(digest.RETRY_SECONDS / 4)
