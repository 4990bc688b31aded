"""Life regression on failure records, after Leoni, De Carlo, Abaei and BahooToroody (2022).

In: ages at failure and of survivors, with their conditions. Out: a `Fit`, and from it a `Forecast` of the fleet.
"""
