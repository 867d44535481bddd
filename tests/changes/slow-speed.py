import math

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

CHANGE = "CREEP = v1 * (1 + sp.cos(theta)) / 2"


def compare(chapter):
    """Integrate the Bellman equation with its maximum left in. It must switch exactly once."""

    def advantage(heading, slope, speed):
        creep = chapter.SLOW_SPEED * (1 + math.cos(heading)) / 2
        return chapter.PECLET * slope[0] - (1 - creep) * math.cos(heading)

    def curvature(heading, slope, speed):
        return [math.cos(heading) + max(advantage(heading, slope, speed), 0) - speed]

    def shoot(speed):
        accuracy = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14}
        return solve_ivp(curvature, (math.pi, 0), [0], args=[speed], events=advantage, **accuracy)

    speed = brentq(lambda trial: shoot(trial).y[0, -1], 0, 1, xtol=1e-14)
    (switch,) = shoot(speed).t_events[0]
    return [chapter.best_angle, chapter.best_speed], [switch, speed]
