"""Chain-linking downloads that each have their own scale, as those of Google Trends do."""

import pandas as pd

from analytics.errors import DeseasonError

_LEAST_OVERLAP = 3


def chain_link(chunks: list[pd.Series], notes: list[str]) -> pd.Series:
    """One series from overlapping chunks, on the scale of the newest (Ollech 2022, section 4.3).

    Going back in time, each chunk is multiplied by the ratio of the sums over its overlap with
    what has been linked so far, and supplies the dates before that. Sums keep the rounding of
    small values from setting the scale.
    """
    newest, *older = sorted(
        (chunk.dropna() for chunk in chunks), key=lambda chunk: chunk.index[-1], reverse=True
    )
    linked = newest
    for chunk in older:
        shared = chunk.index.intersection(linked.index)
        span = f"{chunk.index[0]:%Y-%m-%d} to {chunk.index[-1]:%Y-%m-%d}"
        if len(shared) < _LEAST_OVERLAP or min(chunk[shared].sum(), linked[shared].sum()) <= 0:
            raise DeseasonError(
                f"The download of {span} shares too few dates with a value above zero with the "
                "later ones, so its scale is unknown. Download spans that overlap by some months."
            )
        varied = min(chunk[shared].std(), linked[shared].std()) > 0
        if varied and (likeness := chunk[shared].corr(linked[shared])) < 0.5:
            notes.append(
                f"The download of {span} agrees poorly with the later ones where they overlap "
                f"(correlation {likeness:.2f}). Check that it is the same search."
            )
        linked = linked.combine_first(chunk * linked[shared].sum() / chunk[shared].sum())
    notes.append(f"{len(chunks)} downloads are chain-linked, on the scale of the newest.")
    return linked.rename(newest.name)
