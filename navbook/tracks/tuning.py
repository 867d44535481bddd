"""Every number that the estimator chooses and does not derive, each with its reason.

None is a time or a length, so a film gives the same answers on any clock. The word in brackets
names the study of ``python -m benchmarks.tracks`` to run after changing the number. They were set
by judgement and by trial, and not by a search for the best. The limits on a tracker's faults are
with their filters, in `stops.clean` and `reading.swaps`.
"""

# Statistical tests.
TEST_LEVEL = 0.99
"""Of an interval that doubles as a test: of steering, a veer, a reset, or one of the checks."""
POLICY_LEVEL = 0.999
"""One-sided, of the two rank tests. It is stricter, since the policy is the main finding."""
FEWEST = 5
"""Spells for a mean, and tracks for a jackknife. With fewer, a standard error means little."""
FEWEST_ANIMALS = 3
"""The same for named animals, which are worth a wide interval because they are the true unit."""
FEWEST_FOR_A_RULE = 15
"""Stops for a rank test, and independent pieces for a mean square, to be nearly normal."""
FEWEST_FOR_CHANCE = 50
"""Whole rolls before finding no rule counts as finding chance. A weak rule would then show."""

# Finding stops. A window is the run of frames over which one speed is measured.
GROWTH = 1.25
"""From one window, chord or lag to the next that is tried."""
CONTRAST = 7.0
"""The rolling speed over what jitter adds to it, so that a rest seldom seems to move (accuracy)."""
STEADY, RHYTHMIC = 0.76, 0.62
"""A window is above the gait if its steadiness reaches the first (beetles). Below the second the
animal moves in pushes, whose halts are strides however clear they are (departures)."""
CLEAR = 0.8
"""There is no gait at all if the steadiness above the jitter reaches this (limits, departures)."""
SETTLED = 0.06
"""Between those, the share by which the next window may change the stops, or lower the
steadiness, without its mattering (departures)."""
RESTING = 0.25
"""A halt dips below this share of the rolling speed. A slow spell does not (departures)."""
SHORTEST_STOP, SHORTEST_ROLL = 1.5, 0.5
"""In windows. A briefer halt is a lull (beetles), and a briefer move is a shuffle (accuracy)."""
ONWARD = 0.6
"""The share of its speed that a moving animal keeps over four windows. A random walk keeps 0.5."""
SWING = 7.0
"""A swing turns through half a circle, and through this many median turns (departures)."""

# Measuring.
LEAST_COVER = 0.15
"""The share of the rolling time that must be long enough for a chord or a lag (departures)."""
LONGEST_CHORD = 0.08
"""The chord, as a share of the mean roll, beyond which chance cannot be told from a rule."""
LINGERING = 0.5
"""What a wobble may add to D, in units of its variance over the chord. Jitter adds nothing, but a
gait or a point off the pivot has a memory (departures)."""
WITNESSES = 2
"""The fewest longer chords that can vouch for one. A sway can make one agree by accident."""
FLOOR = 0.01
"""No relative error is claimed to be less, since the formulas are for small angles."""
DOUBT = 0.15
"""The share of each correction that is added to the width of its interval (accuracy)."""
LEVEL = 0.5
"""Steering is claimed only if the heading's change rises by surely less than this share of what
it would without. A gait can lower the rise, but not so far (departures, beetles)."""
FASTEST = 1.5
"""The rate of steering times the chord, beyond which neither it nor D is given (departures)."""

# Judging. A rank is 0.5 for a useless clue, and 1 for a perfect one.
ANGLE_RANK = 0.55
"""Exceeded only if the heading error matters. Slowing for a stop gives a little (departures)."""
AGE_RANK = 0.6
"""Marks a timer. The rolls of a threshold, with the heading unseen, give 0.59 on long tracks, but
0.63 on tracks of two mean rolls, where it can therefore pass for a timer."""
SCATTERED = 0.4
"""The most by which a threshold's stopping angles vary, over their mean. A timer's give 0.76."""
REAL_RESET = 0.25
"""The least share of the heading error that a stop must remove, to be called a reset."""
MOST_UNSEEN = 0.25
"""The share of stops too brief to see, beyond which their means are withheld (limits)."""
HEAVY_TAILS = 3.2
"""The kurtosis of turns beyond which some are jumps. Diffusion gives 3, and jitter at an uneven
speed a little more (departures)."""
SMALL_ANGLE = 0.15
"""In radians: a landing error, or a movement of the bearing, that does not matter (departures)."""
SLIGHT = 0.1
"""In rad² for each roll: a change of heading that is not worth a stop (departures)."""
WALL_CHORDS, MOST_WALL = 8, 0.02
"""No free path keeps to the outline of the tracks for so many chords, in more than this share of
its rolling (departures)."""
VAGUEST = 5.0
"""The ratio of the ends of an interval for D that is still worth giving."""
