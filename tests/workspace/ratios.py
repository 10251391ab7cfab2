"""A kind that the library does not know: one indicator in percent of another."""

from analytics.catalogue.kinds import Makeup
from analytics.workspace.definitions.defining import lookup
from analytics.workspace.kinds.adjusting import Adjusted
from analytics.workspace.kinds.protocol import kind_of


class RatioKeys(Makeup):
    of: str
    per: str


class Ratio(Adjusted[RatioKeys]):
    def inputs(self, desk):
        return [lookup(desk, id) for id in (self.makeup.of, self.makeup.per)]

    def observations(self, desk, as_of=None):
        above, below = (kind_of(each).observations(desk, as_of) for each in self.inputs(desk))
        return (100 * above / below).rename(self.entry.id)
