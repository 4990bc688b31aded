"""Wearcast beside SurPyval, lifelines, plain PyMC and an empty Streamlit app: `python -m benchmarks.peers`."""
