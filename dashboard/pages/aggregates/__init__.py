"""Direct or indirect: do the two ways differ, where, and which should we publish?"""

from dashboard.pages.aggregates.page import PAGE

__all__ = ["PAGE"]
