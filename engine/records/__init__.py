"""From checked tables to what happened to each part: labelled orders, lives and ages."""
