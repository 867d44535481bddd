import mpmath as mp

from navbook import numeric

CHANGE = "REWARD = sp.cos(theta) ** 2"


def compare(chapter):
    # The time spent at each heading, weighted by the reward: no differential equation is solved.
    threshold, start = 1.5, 0.5
    found = [
        chapter.R.subs(chapter.theta_a, threshold),
        chapter.progress_left.subs({chapter.theta_a: threshold, chapter.theta: start}),
    ]
    return found, [numeric.occupation(lambda x: mp.cos(x) ** 2, threshold, x) for x in (0, start)]
