"""The data page of a raw export of work orders: where the money goes, the parts found, and the review of the labels."""
