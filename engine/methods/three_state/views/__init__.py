"""Inspections and fitted stays come in; controls, charts, sentences and result tables go out."""
