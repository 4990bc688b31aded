"""Signs that one renewal process is the wrong model. In: the lives and a model's settings. Out: `Finding`s and tables.

The tests for a trend, for bad actors and for seasons assume no distribution, so a poor choice of one sets none off.
"""
