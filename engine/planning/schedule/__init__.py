"""In: when each part is due. Out: jobs on days, at shutdowns where they are needed and within their caps."""
