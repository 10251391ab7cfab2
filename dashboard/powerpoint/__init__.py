"""Slides with charts that PowerPoint can edit."""
