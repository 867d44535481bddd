import numpy as np
from scipy.optimize import minimize_scalar

CHANGE = "REWARD = sp.cos(theta) ** 3"
AGREEMENT = 1e-7  # a search in floats finds a flat peak to half of their digits


def compare(chapter):
    def speed(theta_a):
        # Each mode of the seen angle between the thresholds decays at its own rate.
        theta_a, index = float(theta_a), np.arange(20_000)
        q, progress = (index + 0.5) * np.pi / theta_a, 0
        for k, weight in [(1, 3 / 4), (3, 1 / 4)]:
            overlap = np.sinc((q - k) * theta_a / np.pi) + np.sinc((q + k) * theta_a / np.pi)
            progress += weight * np.sum(overlap / (q**2 + k**2 / chapter.ELL))
        return 2 * (progress - chapter.Z) / theta_a**2

    best = minimize_scalar(lambda x: -speed(x), bounds=(0.1, 3), options={"xatol": 1e-9})
    most = chapter.z_c_at_large_ell.subs(chapter.eps, 0)
    return [chapter.best_angle, chapter.best_speed, most], [best.x, -best.fun, 14 / 9]
