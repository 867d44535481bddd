"""Report a fit: its `details`, in `wording` and `figures`, on a `page`, and as `outputs`.

`side_by_side` shows conditions next to one another, and `confinement` gives one figure's curve.
"""
