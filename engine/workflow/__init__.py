"""The steps from a study to its results, the same for the pages, the command and Python."""
