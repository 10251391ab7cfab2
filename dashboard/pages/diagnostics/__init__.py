"""Diagnostics: is seasonality left, and is the adjustment stable?"""

from dashboard.pages.diagnostics.page import PAGE

__all__ = ["PAGE"]
