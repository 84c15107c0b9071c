"""Prints statsmodels' best time in seconds and its answer, for each job of main.cpp in turn."""
import sys
import timeit

import numpy as np
import statsmodels.api as sm

nile, co2 = (np.genfromtxt(f"{sys.argv[1]}/{name}.csv", delimiter=",", skip_header=1)[:, 1] for name in ("nile", "co2"))

level = sm.tsa.UnobservedComponents(nile, "local level", use_exact_diffuse=True)


def fit():
    return level.fit(start_params=[1000, 1000], disp=False).params[0]


seasonal = sm.tsa.UnobservedComponents(co2, "local linear trend", freq_seasonal=[{"period": 365.25 / 7, "harmonics": 2}])
seasonal.ssm.initialize_known(np.array([315.0, 0, 0, 0, 0, 0]), np.diag([100, 0.01, 10, 10, 10, 10]))
seasonal.update([0.1, 0.02, 1e-7, 1e-5])
seasonal.ssm.set_smoother_output(0, smoother_state=True, smoother_state_cov=True)


def smooth():
    return seasonal.ssm.smooth().smoothed_state[0, 1000]


for job in (fit, smooth):
    print(min(timeit.repeat(job, number=1, repeat=20)), job())

if len(sys.argv) > 2:
    passengers = np.log(np.genfromtxt(sys.argv[2], delimiter=",", skip_header=1)[:, 1])
    airline = sm.tsa.UnobservedComponents(passengers, "local linear trend", seasonal=12, use_exact_diffuse=True)
    for guess in (airline.start_params, [1e-3] * 4):
        def job():
            return airline.fit(start_params=guess, disp=False).llf
        print(min(timeit.repeat(job, number=1, repeat=20)), job())
