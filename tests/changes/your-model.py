import mpmath as mp

CHANGE = "REWARD = 1 / (1 + theta**2)"


def compare(chapter):
    def noise(angle):
        return angle * mp.atan(angle) / 2 - mp.log(1 + angle**2) / 2

    threshold = mp.findroot(lambda angle: noise(angle) - chapter.Z, 1)
    speed = mp.atan(threshold) / threshold
    found = [chapter.best.upper, chapter.best.speed, chapter.box_noise, chapter.box_speed]
    return found, [threshold, speed, chapter.Z, speed]
