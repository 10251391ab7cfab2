"""The home page."""

from dashboard.pages.monitor.page import PAGE

__all__ = ["PAGE"]
