"""Checked tables. A method states a `TableSpec`; reading gives back a `Table`, and a study's tables are a `Dataset`."""
