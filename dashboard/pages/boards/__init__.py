"""Boards: many indicators on one screen."""

from dashboard.pages.boards.page import PAGE

__all__ = ["PAGE"]
