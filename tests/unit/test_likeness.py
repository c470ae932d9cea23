"""The objects most like each other."""

import numpy as np

from railrel_pipeline.method.likeness import nearest


def test_ties_go_to_the_own_unit_and_then_by_order():
    trains, units = np.array([10.0, 10, 10, 10, 11, 40]), np.array([1, 2, 2, 1, 1, 1])
    found = nearest(trains, np.full(6, np.nan), units, np.ones(6, bool), 2)
    assert found.tolist() == [[3, 1], [2, 0], [1, 0], [0, 1], [0, 3], [4, 0]]


def test_an_object_with_a_size_takes_those_with_one_first_and_none_that_is_unusable():
    trains, size = np.array([10.0, 10, 80, 10]), np.array([5, np.nan, 50, 5])
    found = nearest(trains, size, np.zeros(4), np.array([True, True, True, False]), 3)
    assert found.tolist() == [[2, 1, -1], [0, 2, -1], [0, 1, -1], [0, 2, 1]]
