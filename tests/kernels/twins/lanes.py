"""Lanes as short numpy arrays."""

import numpy as np

from analytics.kernels.lanes import DOUBLES, SINGLES


def load(array, place):
    count = DOUBLES if array.dtype == np.float64 else SINGLES
    return array.flat[place : place + count]


def store(array, place, lanes):
    array.flat[place : place + len(lanes)] = lanes


def times(lanes, factor):
    return lanes * factor


def plus(base, lanes, factor):
    return base + lanes * factor


def total(lanes):
    return lanes.sum()
