"""Everything that the user decided. The values of a study file come in; a checked, frozen `Study` goes out."""
