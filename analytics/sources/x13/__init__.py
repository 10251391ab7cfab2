"""Spec files of X-13ARIMA-SEATS, and the data files that they name."""
