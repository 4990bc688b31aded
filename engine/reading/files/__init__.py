"""Each kind of file, as a grid of text. `formats.read_grid` chooses among them."""
