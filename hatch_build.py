"""Stops an installation where pip would try for minutes to compile a dependency, and fail."""

import os
import sys
import sysconfig
from platform import machine
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

NEWEST_PYTHON = (3, 15)


def obstacle(version: tuple[int, int], platform: str, machine: str) -> str:
    if version > NEWEST_PYTHON:
        return "Libraries that Deseason needs are not built for this Python yet. Use 3.11 to 3.15."
    if platform == "win-arm64":
        return (
            "Some libraries that Deseason needs are not built for Windows on ARM. "
            "Install the x64 edition of Python, which Windows 11 runs there too."
        )
    if platform.startswith("macosx") and machine == "x86_64":
        return (
            "Numba, which Deseason needs, is no longer built for Intel Macs. Run Deseason in a "
            "Linux container, or on a Mac with Apple silicon and a Python made for that."
        )
    return ""


class Check(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        said = obstacle(sys.version_info[:2], sysconfig.get_platform(), machine())
        if said and not os.environ.get("DESEASON_ANY_PLATFORM"):
            sys.exit(f"{said} To try all the same, set DESEASON_ANY_PLATFORM=1.")
