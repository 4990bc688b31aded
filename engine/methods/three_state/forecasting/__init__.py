"""A fit and each asset's last look come in; its curves, and what an inspection can find, go out."""
