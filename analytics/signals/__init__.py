"""What can be said of the latest figures, from an adjustment by any method.

    course.py     the adjusted series as means of days, and of weeks counted back from its end
    forecast.py   one small forecast, with its errors in the recent past. The rest use it:
    direction.py  will the next month lie above the month of a quarter ago?
    surprise.py   did a recent figure lie far from its forecast, and has the level stayed there?
    shifts.py     the sudden moves that have lasted, from which the other forecasts start
    expected.py   the forecast times the factors

changes.py has the changes with their ranges, caveats.py what must be said beside them, and
reading.py puts all together. The constants were set on half of a corpus of real series;
docs/benchmarks.md has the scores on the whole.
"""
