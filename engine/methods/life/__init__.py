"""Life regression on failure records, after Leoni, De Carlo, Abaei and BahooToroody (2022)."""
