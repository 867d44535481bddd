import mpmath as mp

from derivations import general
from navbook import shooting

CHANGE = "REWARD = sp.cos(theta) + sp.cos(2 * theta) / 4"


def compare(chapter):
    """The page's closed form, at the angles that Runge-Kutta steps find, must reach the price."""
    rate, aimed = chapter.TURNING, chapter.aimed
    with mp.workdps(15):
        lower, _, _, speed = shooting.best_policy(
            chapter.Z, [-1.2, 1, -0.1], lambda x: mp.cos(x) + mp.cos(2 * x) / 4, lambda _: rate
        )
    critical = [general.critical_noise(chapter.REWARD, turning=rate, aim=x) for x in (False, True)]
    found = [aimed.speed, chapter.handicap_at(lower, aimed), *chapter.critical]
    return found, [speed, chapter.Z, *critical]
