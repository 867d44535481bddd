import math

CHANGE = "THRESHOLD = 1 + sp.sign(xi) / 2"


def compare(chapter):
    moods = 0.5, 1.5
    mean = sum(x**2 / 2 for x in moods) / 2
    mean_square = sum(5 * x**4 / 12 for x in moods) / 2

    def still_rolling(threshold):
        """At a tenth of the mean roll, by the modes between the thresholds and not by images."""
        rate = (math.pi / (2 * threshold)) ** 2 * mean / 10
        terms = ((-1) ** (n // 2) * math.exp(-rate * n**2) / n for n in range(1, 99, 2))
        return 4 / math.pi * sum(terms)

    short = 1 - sum(map(still_rolling, moods)) / 2
    found = [chapter.varied_scatter, chapter.varied_early]
    return found, [math.sqrt(mean_square / mean**2 - 1), short]
