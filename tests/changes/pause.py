from derivations import general

CHANGE = "REWARD = 1 - theta**2 / 2"


def compare(chapter):
    # A navigator that is charged the price of the pause must choose the same threshold and speed.
    price = chapter.best_speed * chapter.TAU
    best = general.optimum(price, lambda heading: 1 - heading**2 / 2)
    return [chapter.best_angle, chapter.best_speed], [best.upper, best.speed]
