"""The page Your data."""

from dashboard.pages.upload.page import PAGE

__all__ = ["PAGE"]
