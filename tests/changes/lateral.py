from scipy.integrate import quad

CHANGE = "SIDEWAYS = theta"


def compare(chapter):
    """By the martingale of y + m(θ): D_y is the mean of m'² over the triangular density."""
    threshold = float(chapter.best.theta_a)

    def weighted_square(heading):
        slope = threshold**2 / 6 - heading**2 / 2
        return 2 * (threshold - heading) / threshold**2 * slope**2

    found = chapter.D_y.subs(chapter.theta_a, threshold)
    return [found], [quad(weighted_square, 0, threshold)[0]]
