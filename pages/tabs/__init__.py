"""The tabs and sections of each page. A part and a plant use the same ones."""
