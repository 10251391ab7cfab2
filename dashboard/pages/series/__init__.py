"""The Series page: what is the underlying movement of one indicator?"""

from dashboard.pages.series.page import PAGE

__all__ = ["PAGE"]
