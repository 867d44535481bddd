import numpy as np

CHANGE = "ERROR_MEMORY = 0.5"


def compare(chapter):
    """The weights of E_0 and E_1 in D, from the covariance matrix of four filmed positions."""
    times = np.arange(4)
    early, late = np.minimum.outer(times, times), np.maximum.outer(times, times)
    sideways = early**2 * (late - early / 3)  # of an integrated Brownian motion, with D = 1
    errors = 0.5 ** (late - early)
    turns = np.diff(np.eye(4), 2, axis=0)
    covariances = np.transpose([(turns @ each @ turns.T)[0] for each in (sideways, errors)])
    reading = chapter.solved[chapter.D].subs(chapter.Delta, 1)
    weights = [float(reading.diff(each)) for each in (chapter.E_0, chapter.E_1)]
    return [*weights, *weights], [*np.linalg.inv(covariances)[0], 33 / 64, 60 / 64]
