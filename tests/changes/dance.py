import mpmath as mp

from navbook import numeric

CHANGE = "REWARD = sp.cos(theta) ** 3"


def compare(chapter):
    def speed(stop, start):
        progress = numeric.occupation(lambda x: mp.cos(x) ** 3, stop, start)
        roll = numeric.occupation(lambda _: 1, stop, start)
        turn = numeric.integral(
            lambda x: -mp.expm1(-chapter.PECLET * (mp.pi - x)) / chapter.PECLET, start, stop
        )
        return (progress - chapter.Z) / (roll + chapter.TAU + turn)

    def gradient(*angles):
        return [mp.diff(speed, angles, order, h=1e-8) for order in ((1, 0), (0, 1))]

    with mp.workdps(30):
        stop, start = mp.findroot(gradient, (1.3, 0.2), tol=1e-20)
        most_earned = numeric.occupation(lambda x: mp.cos(x) ** 3, mp.pi)
        expected = [stop, start, speed(stop, start), most_earned]
    return [chapter.stop, chapter.start, chapter.best_speed, chapter.whole_area], expected
