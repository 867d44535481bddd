import mpmath as mp

from navbook import numeric

CHANGE = "REWARD = sp.cos(theta) ** 3"


def compare(chapter):
    # The cube is a sum of two Legendre polynomials, which decay at the rates 2 and 12.
    # So Dynkin's formula gives the progress of a cycle with no integration.
    def speed(angle):
        x = mp.cos(angle)
        progress = (3 * (1 - x) / 2 + 2 * (1 - mp.legendre(3, x)) / 12) / 5
        return (progress - chapter.Z) / -mp.log((1 + x) / 2)

    return [chapter.best_angle, chapter.best_speed], numeric.search(speed, 0.1, 3)
