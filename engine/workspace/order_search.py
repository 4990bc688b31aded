"""Finding orders in a raw export, and grouping those that are worded alike."""

import pandas as pd


def find_orders(orders: pd.DataFrame, wanted: str) -> pd.DataFrame:
    """The orders that hold every wanted word in their text, part, asset or type, or else are on that line."""
    searched = orders["text"].astype(str)
    for column in ("part", "asset", "type"):
        searched = searched + " " + orders[column].fillna("").astype(str)
    searched, found = searched.str.lower(), pd.Series(True, orders.index)
    for word in wanted.lower().split():
        found &= searched.str.contains(word, regex=False)
    return orders[found | (orders["line"].astype(str) == wanted.strip())]


def wordings_of(found: pd.DataFrame, orders: pd.DataFrame) -> pd.DataFrame:
    """One of the orders found for each wording, commonest first, with the `orders` and `cost` of all that share it."""
    examples = found[found["text"].str.strip() != ""].drop_duplicates("wording").drop(columns="cost")
    totals = orders.groupby("wording").agg(orders=("line", "size"), cost=("cost", "sum"))
    return examples.join(totals, on="wording").sort_values("orders", ascending=False, kind="stable")
