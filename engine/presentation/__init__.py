"""In: a fitted or planned study. Out: sentences, figures and the report. Nothing here is worked out anew."""
