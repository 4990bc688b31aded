"""Work at set ages that finds some parts wanting, such as overhauls. Nothing fails in between."""
