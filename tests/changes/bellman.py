import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

CHANGE = "REWARD = sp.cos(theta) ** 3"


def compare(chapter):
    # The saving from its definition, with no harmonics: facing backwards only changes the sign.
    normals, weights = np.polynomial.hermite_e.hermegauss(120)

    def mean_reward(time):
        return np.cos(np.sqrt(2 * time) * normals) ** 3 @ weights / weights.sum()

    onset = brentq(lambda s: 2 * quad(mean_reward, 0, s)[0] - chapter.Z, 0, 3)
    # On a long walk it is the reward, weighted by the time spent at each heading on the way to pi.
    critical = quad(lambda heading: (np.pi - heading) * np.cos(heading) ** 3, 0, np.pi)[0]
    return [chapter.s_c, chapter.z_c], [onset, critical]
