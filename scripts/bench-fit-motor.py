"""Fits the motor model with statsmodels, and prints each fit's CPU seconds and likelihood as JSON."""

import json
import sys
import time

import numpy as np
from statsmodels.tsa.statespace.mlemodel import MLEModel

DT = 0.02


class Motor(MLEModel):
    start_params = [1000, 1, 0.2, 10, 5]

    def __init__(self, drive, speed):
        super().__init__(speed, k_states=1)
        self.drive = drive
        self["design", 0, 0] = self["selection", 0, 0] = 1
        self.initialize_known(speed[:1], np.array([[100.0]]))

    # Logarithms keep the parameters positive and of one size, which suits L-BFGS.
    def transform_params(self, unconstrained):
        return np.exp(unconstrained)

    def untransform_params(self, constrained):
        return np.log(constrained)

    def update(self, params, **kwargs):
        gain, tau, friction, ripple, noise = super().update(params, **kwargs)
        decay = np.exp(-DT / tau)
        self["transition", 0, 0] = decay
        self["state_intercept"] = ((1 - decay) * gain * (self.drive - friction))[None, :]
        self["state_cov", 0, 0] = ripple**2 * tau * (1 - decay**2) / 2
        self["obs_cov", 0, 0] = noise**2


def measure(log):
    start = time.process_time()
    result = Motor(log["u"].copy(), log["y"].copy()).fit(disp=False, maxiter=500)
    assert np.isfinite(result.bse).all()
    return {"seconds": time.process_time() - start, "nll": -result.llf}


rows = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
print(json.dumps([measure(rows) for _ in range(int(sys.argv[2]))]))
