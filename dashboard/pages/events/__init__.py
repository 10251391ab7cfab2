"""The Events page: strikes, recurring days, crises and regressors, tried before they are saved."""

from dashboard.pages.events.page import PAGE

__all__ = ["PAGE"]
