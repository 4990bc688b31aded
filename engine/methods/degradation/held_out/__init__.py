"""Judging a model on whole parts that it has not seen: their early readings go in, and their lives must come out.

Every kind of model is marked on the same forecasts, beside one from age alone. The marks rank the models, and make the
back-test.
"""
