"""The structural method: the default for hourly, daily and weekly series.

    y(t) = μ(t) + ψ(t) + ε(t)  +  W(t) + M(t) + A(t) + C(t)
           the adjusted series    the factor

    y  the series, or its logarithm
    μ  a level with a damped slope, which may jump       nonseasonal.py
    ψ  swings that fade within days, a week or a month   nonseasonal.py
    ε  noise with heavy tails                            nonseasonal.py, shocks.py
    W  the weekday pattern                               week.py
    M  the pattern within the month                      month.py
    A  the annual pattern                                year.py, steps.py, annual.py
    C  holidays, events and the user's regressors        holidays.py, holiday_layers.py

Each of these is a sum of regressors X β and of states Z α (terms.py, design.py).

Stage one (fit.py) estimates all of them from the single days. It takes turns between β with its
prior variances λ (ridge.py, columns.py), and α with its shock variances q and the noise
variances σ² (state_space.py, variances.py, shocks.py).

Stage two (annual.py) estimates the slow harmonics of A again from weekly means, lets them drift,
and gives little weight to weeks whose turbulence τ is high (../turbulence.py).

method.py runs the two, and handover.py joins them. hours.py extends them to hourly data, and
extremes.py to series that fall close to zero. findings.py reads off what is reported.
"""

from analytics.adjustment.methods.structural.method import estimate

__all__ = ["estimate"]
