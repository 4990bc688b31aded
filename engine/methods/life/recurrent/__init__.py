"""Models for records that one renewal process does not fit: repairs, own rates, early failures, changes and seasons.

In: the same lives as the plain model has, each with its asset's past. Out: a `Problem` for any estimator, and curves.
"""
