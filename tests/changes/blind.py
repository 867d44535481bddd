from navbook import numeric

CHANGE = "SURVIVAL = (1 + 2 * rate * t) * sp.exp(-2 * rate * t)"


def compare(chapter):
    def speed(mean_time):
        # A cycle earns 1 - exp(-wait), and each half of the wait is exponential.
        return (1 - (1 + mean_time / 2) ** -2 - chapter.Z) / mean_time

    mean_time, best_speed = numeric.search(speed, 0.02, 100)
    at_best = {chapter.rate: 1 / mean_time}
    found = [
        chapter.solution[chapter.z].subs(at_best),
        chapter.solution["v^*"].subs(at_best),
        (1 - chapter.at_random).coeff(chapter.z**chapter.sp.S.Half),
    ]
    return found, [chapter.Z, best_speed, 3**0.5]
