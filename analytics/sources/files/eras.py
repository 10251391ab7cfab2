"""Years that are counted from another start: in Japan, Taiwan and Thailand."""

import numpy as np

# The year before each era's first. Babel ships the eras of the Gregorian calendar only.
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
TAIWAN, TAIWAN_NOTE = 1911, "The years are read as those of Taiwan: 109 is 2020."
ERAS |= {"民國": TAIWAN, "民国": TAIWAN}
INITIALS = {"s": "昭和", "h": "平成", "r": "令和"}
_BUDDHIST_LEAD = 543


def common_years(fields: dict[str, np.ndarray], notes: list[str]) -> None:
    """Turns the fields `era` and `era_year`, or a Buddhist `year`, into the common `year`."""
    if "era_year" in fields:
        _count_from_eras(fields, notes)
    elif "year" in fields and fields.keys() & {"month", "a", "quarter"}:
        years = fields["year"] - _BUDDHIST_LEAD
        if np.nanmin(years) > 1900 and np.nanmax(years) < 2100:
            fields["year"] = years
            notes.append("The years are read as Buddhist years: 2563 is 2020.")


def _count_from_eras(fields: dict[str, np.ndarray], notes: list[str]) -> None:
    counted = fields["era_year"]
    absent = np.full(len(counted), np.nan)
    named = ~np.isnan(fields.get("era", absent))
    if named.any():
        # An era is often named only on its first row.
        era = fields["era"][np.maximum.accumulate(np.where(named, np.arange(len(named)), 0))]
        unnamed = ~np.isnan(counted) & ~named
        rows = np.flatnonzero(~np.isnan(counted))
        if (np.abs(np.diff((era + counted)[rows])) > 10)[unnamed[rows][1:]].any():
            era = fields["era"]  # It has changed without being named.
        fields.pop("loose", None)  # Among these H1.10 is no half-year, and is refused.
        fields.pop("short", None)
    elif 100 <= np.nanmax(counted) < 150:
        era = np.full(len(counted), TAIWAN)
        notes.append(TAIWAN_NOTE)
        # Years before 100 have the shapes of other dates, such as 99/12/31 and 99M12.
        for source, target in (
            ("a", "era_year"),
            ("b", "month"),
            ("c", "day"),
            ("short", "era_year"),
        ):
            if (values := fields.pop(source, None)) is not None:
                fields[target] = np.where(np.isnan(values), fields.get(target, absent), values)
        counted = fields["era_year"]
    else:
        era = absent
    # A year of an unknown era is 0, so that its row is refused and takes no other row's year.
    fields["year"] = np.where(
        np.isnan(counted), fields.get("year", absent), np.nan_to_num(era + counted)
    )
