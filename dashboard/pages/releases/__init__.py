"""The Releases page."""

from dashboard.pages.releases.page import PAGE

__all__ = ["PAGE"]
