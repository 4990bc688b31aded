"""In: simulated demand. Out: the stock to hold, the order list and the budget."""
