"""Wear processes: parameters and steps of wear come in; likelihoods and each part's belief go out."""
