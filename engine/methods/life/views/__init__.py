"""In: life records, settings and fits. Out: the method's controls, sentences, charts and result tables."""
