"""The Find page: series by words or by their address, to look at and add."""

from dashboard.pages.find.page import PAGE

__all__ = ["PAGE"]
