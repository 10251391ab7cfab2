"""Adjusting as an X-13 spec file says, and writing a result as one."""
