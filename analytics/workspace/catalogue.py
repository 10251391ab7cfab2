"""The manual of release 0.1.0 has pages import `Entry` from here."""

from analytics.catalogue.entry import Entry

__all__ = ["Entry"]
