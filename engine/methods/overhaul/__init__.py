"""Parts rejected at overhaul, after Okoh, Roy and Mehnen (2017).

In: each assembly's counts of rejected parts. Out: a `Fit` of a part's Weibull life, and a `Forecast` of rejections.
"""
