"""Find the stops: `clean` each track, choose a window above the `gait`, and `cut` it into rolls.

`halts` says which dips of the speed are stops, and `swings` adds the turns on the spot.
"""
