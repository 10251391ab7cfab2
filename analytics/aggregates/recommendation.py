"""Which route to publish, and why."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analytics.aggregates.distance import Distance

Route = Literal["direct", "indirect"]

# Percent of periods from which readers will notice.
MOST_INCOHERENT = 5.0
MOST_OPPOSITE = 10.0
# The discrepancy in growth, against the growth's own variation, under which it does not matter.
NEGLIGIBLE = 0.05
# Two measures this close are a draw.
DRAW = 0.02


@dataclass(frozen=True)
class Recommendation:
    """`because` completes the sentence; `reasons` are the other findings, a sentence each."""

    route: Route
    because: str
    reasons: tuple[str, ...]

    @property
    def sentence(self) -> str:
        return f"Publish the {self.route} adjustment, because {self.because}."

    @property
    def in_brief(self) -> str:
        """`because`, without the test that it cites in brackets."""
        return self.because.partition(" (")[0]


def recommend(
    left: Mapping[str, bool | None],
    distance: Distance | None,
    incoherent: tuple[float, float] | None,
    opposite: float,
    relative_size: float,
    roughness: float = 1.0,
) -> Recommendation:
    """The first finding that favours a route decides.

    Args:
        left: Whether each route has seasonality left; None where that cannot be tested.
        distance: The distance test, if it could be run.
        incoherent: The percent of periods in which the direct and the indirect total are
            incoherent, at one decimal.
        opposite: The percent of periods in which the routes move in opposite directions.
        relative_size: The root mean square discrepancy in growth over the growth's deviation.
        roughness: Dagum's R1 of the direct series over that of the indirect. It decides nothing.
    """
    findings: list[tuple[Route | None, str]] = []
    if left["direct"] and left["indirect"]:
        findings.append((None, "both leave some seasonality, so check the diagnostics first"))
    elif left["direct"] or left["indirect"]:
        worse: Route = "direct" if left["direct"] else "indirect"
        better: Route = "indirect" if left["direct"] else "direct"
        findings.append((better, f"the {worse} one leaves seasonality in the total"))
    elif None in left.values():
        findings.append((None, "the series is too short to be tested for seasonality"))
    else:
        findings.append((None, "neither leaves seasonality in the total"))
    if relative_size < NEGLIGIBLE:
        findings.append(("direct", "the two differ too little to matter"))
    if distance and distance.significant:
        text = f"the two behave differently, by more than chance explains ({_cited(distance)})"
        findings.append(("indirect", text))
    if incoherent and incoherent[0] - incoherent[1] > MOST_INCOHERENT:
        text = (
            "the direct total grows faster or slower than all of its components "
            f"in {incoherent[0]:.1f}% of periods"
        )
        findings.append(("indirect", text))
    if distance and not distance.significant:
        text = f"the two behave alike, and the direct one is simpler ({_cited(distance)})"
        findings.append(("direct", text))
    if opposite > 0:
        share = "under 0.1%" if opposite < 0.1 else f"{opposite:.1f}%"
        route: Route | None = "indirect" if opposite > MOST_OPPOSITE and not distance else None
        findings.append((route, f"the two move in opposite directions in {share} of periods"))
    if not any(route for route, _ in findings):
        findings.append(("direct", "nothing speaks against it, and it is the simpler"))
    if abs(roughness - 1) > DRAW:
        findings.append((None, f"the {'direct' if roughness < 1 else 'indirect'} one is smoother"))
    chosen, because = next((route, text) for route, text in findings if route)
    reasons = [
        f"{'On the other hand, ' + text if route not in (None, chosen) else text.capitalize()}."
        for route, text in findings
        if text != because
    ]
    return Recommendation(chosen, because, tuple(reasons))


def _cited(distance: Distance) -> str:
    return f"distance test, p = {distance.p_value:.{3 if distance.p_value < 0.1 else 2}f}"
