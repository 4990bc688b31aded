"""Tables of trials, opinions, votes and units come in; checked counts and shares go out."""
