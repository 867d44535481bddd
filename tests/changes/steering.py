import math

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

CHANGE = "STEERING = 2 * sp.sin(theta / 2)"


def compare(chapter):
    def summit(speed):
        """Shoot the handicap's equation from 0, to the angle at which its slope vanishes."""

        def rates(angle, state):
            pull = 2 * chapter.K * math.sin(angle / 2)
            return state[1], pull * state[1] + math.cos(angle) - speed

        def slope(angle, state):
            return state[1]

        slope.direction, slope.terminal = -1, True
        shot = solve_ivp(
            rates, (0, math.pi), [0, 0], "DOP853", events=slope, rtol=1e-12, atol=1e-14
        )
        return shot.t[-1], shot.y[0, -1]

    speed = brentq(lambda v: summit(v)[1] - chapter.Z - v * chapter.TAU, 0.6, 0.99)
    longest_pause = chapter.lost.subs(chapter.theta_a, math.pi)
    return [chapter.best_angle, chapter.best_speed, longest_pause], [summit(speed)[0], speed, 2]
