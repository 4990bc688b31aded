"""Remaining life from one signal or many, on a path that stays flat and then speeds up.

Tables become runs, the runs that failed teach a health index and a population of paths, and each part's own readings
then give the chance of every age at which its path may end.
"""
