import numpy as np
from scipy.integrate import quad

CHANGE = "VARIANCE = (D * t) ** 2"


def compare(chapter):
    # A ball that turns at a steady rate has come sin(rate t)/rate. The rate is standard normal.
    def mean_distance(time):
        def weighted(rate):
            return np.sin(rate * time) / rate * np.exp(-(rate**2) / 2) * np.sqrt(2 / np.pi)

        return quad(weighted, 0, 12, epsabs=1e-12, limit=200)[0]

    units = {chapter.D: 1, chapter.v0: 1}
    found = [chapter.progress.subs(units).subs(chapter.t, 1), chapter.persistence.subs(units)]
    return found, [mean_distance(1), mean_distance(10)]
