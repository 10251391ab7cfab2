"""Heat maps."""

from typing import Any

import numpy as np
import pandas as pd

from analytics.series import formats
from dashboard.figures.style import DIVERGING, Figure, layout, plain


def heat_map(
    table: pd.DataFrame,
    *,
    narrow: bool = False,
    suffix: str = "",
    centre: float = 0,
    row_height: int = 20,
    xaxis: dict[str, Any] | None = None,
    hover: str = "%{y}, %{x}",
    written: bool = False,
    saturation: float = 0.98,
) -> Figure:
    """The first row is at the top. Dates as columns give a time axis.

    Colours are full from the quantile `saturation`, so that extremes cannot wash out the rest.
    `written` prints each value in its cell.
    """
    values = table.to_numpy(dtype=float)
    distances = np.abs(values[np.isfinite(values)] - centre)
    reach = (float(np.quantile(distances, saturation)) if len(distances) else 0) or 1
    decimals = max(formats.decimals_for(reach) - 1, 0)
    dated = isinstance(table.columns, pd.DatetimeIndex)
    rows = [plain(str(name)) for name in table.index]
    longest = 16 if narrow else 40
    trace = {
        "type": "heatmap",
        "z": np.where(np.isfinite(values), values.round(decimals + 1), np.array(None)).tolist(),
        "x": [f"{name:%Y-%m-%d}" if dated else plain(str(name)) for name in table.columns],
        "y": rows,
        "zmin": centre - reach,
        "zmax": centre + reach,
        "colorscale": DIVERGING,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "ticksuffix": suffix, "nticks": 6},
        "xgap": int(table.shape[1] <= (14 if narrow else 62)),
        "ygap": int(row_height >= 12),
        "hoverongaps": False,
        "hovertemplate": f"{hover}: %{{z:,.{decimals}f}}{suffix}<extra></extra>",
        **({"texttemplate": f"%{{z:.{min(decimals, 3)}f}}"} if written and not narrow else {}),
    }
    yaxis: dict[str, Any] = {"type": "category", "autorange": "reversed", "showgrid": False}
    yaxis["nticks"] = len(rows) + 1 if row_height >= 15 else len(rows) * row_height // 30
    yaxis["labelalias"] = {
        row: plain(str(name)[: longest - 1] + "…")
        for row, name in zip(rows, table.index, strict=True)
        if len(str(name)) > longest
    }
    axis = {"type": "date" if dated else "category"} | (xaxis or {})
    height = max(row_height * len(table) + 50, 170)
    return {"data": [trace], "layout": layout(height, xaxis=axis, yaxis=yaxis)}
