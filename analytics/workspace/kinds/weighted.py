"""The kinds that add up parts by weights."""

from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

from analytics.aggregates.structure import Weights
from analytics.workspace.base.desk import Desk


class Weighted(ABC):
    @abstractmethod
    def weights(self) -> object:
        """Those of its definition. Only a dict can be edited in the browser."""

    @abstractmethod
    def reweighed(self, new: Weights) -> dict[str, Any]:
        """The keys of its table that these weights change."""

    @abstractmethod
    def added_up(self, desk: Desk) -> pd.Series:
        """The raw parts under its weights."""

    def vintage_of(self, desk: Desk, columns: pd.DataFrame) -> pd.Series:
        """What is stored beside a delivery of uploaded columns."""
        return columns.sum(axis=1)
