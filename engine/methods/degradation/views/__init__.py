"""Readings and a fitted `WearState` come in; controls, charts, sentences and result tables go out."""
