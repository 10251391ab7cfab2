"""The application for gunicorn or another WSGI server, which is always treated as shared."""

import atexit

from analytics.workspace.base.running import usual_workers
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from dashboard.hosting.disk import check_disk
from dashboard.hosting.process import start_background, start_log

start_log()
_workspace = Workspace(workers=usual_workers())
atexit.register(_workspace.close)
check_disk(_workspace.folder)
app = create_app(_workspace, Hosting.from_environment(loopback=False))
start_background(_workspace, refresh_every=None)
