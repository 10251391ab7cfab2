"""What a server does before it imports anything large."""

from analytics.jobs.launching import launch_early

__all__ = ["launch_early"]
