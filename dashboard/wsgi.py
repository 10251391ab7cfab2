"""The application for gunicorn or another WSGI server, which is always treated as shared."""

import atexit
import sys

from analytics.errors import DeseasonError
from analytics.workspace.base.running import usual_workers
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from dashboard.hosting.disk import check_disk
from dashboard.hosting.process import start_background, start_log

# Gunicorn then stops, where after any other code it would start the worker again and again.
_CANNOT_BOOT = 3

try:
    start_log()
    _workspace = Workspace(workers=usual_workers())
    atexit.register(_workspace.close)
    check_disk(_workspace.folder)
    app = create_app(_workspace, Hosting.from_environment(loopback=False))
except DeseasonError as error:
    print(f"Error: {error}", file=sys.stderr)
    sys.exit(_CANNOT_BOOT)
start_background(_workspace, refresh_every=None)
