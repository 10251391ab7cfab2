"""Inflation: are prices rising now, or is it last year's base?"""

from dashboard.pages.inflation.page import PAGE

__all__ = ["PAGE"]
