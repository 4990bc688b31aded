"""Checked tables come in. What happened to each part goes out: labelled orders, lives, ages and the fleet.

The tables that several methods share are defined here, and `names` gives each asset one spelling in all of them.
"""
