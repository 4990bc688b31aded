"""Raw work orders. In: an export and the user's `[labels]`. Out: labelled orders, spend, and each part's renewals."""
