"""Several part types, or several studies, planned as one."""
