"""In: who is asking, and what they change. Out: their studies on disk, and what has happened to them."""
