"""Prints SciPy's best time in seconds and its total cost, for each kind of matrix that assignment.cpp makes."""
import timeit

import numpy as np
from scipy.optimize import linear_sum_assignment

n = 1000
state, numbers = 1, []
for _ in range(n * n):
    state = (state * 48271) % 2147483647  # std::minstd_rand
    numbers.append(state / 2147483647)
uniform = np.array(numbers).reshape(n, n)
distances = np.hypot(uniform[0][:, None] - uniform[2][None, :], uniform[1][:, None] - uniform[3][None, :])

for costs in (uniform, np.floor(100 * uniform), distances):
    total = costs[linear_sum_assignment(costs)].sum()
    print(min(timeit.repeat(lambda: linear_sum_assignment(costs), number=1, repeat=10)), repr(float(total)))
