"""Parts rejected at overhaul, after Okoh, Roy and Mehnen (2017)."""
