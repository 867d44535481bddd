from derivations import general

CHANGE = "REWARD = 1 - theta**2 / 2"


def compare(chapter):
    best = general.optimum(chapter.Z, lambda heading: 1 - heading**2 / 2)
    return [chapter.best_angle, chapter.best_speed], [best.upper, best.speed]
