"""The types that every other tier shares. Nothing here reads a file or draws a page.

A `Study` (study/) and a `Dataset` (data/) go into a `Method`. Out come a `Fit`, a `Forecast` for a `Fleet`, and
`Note`s. display/ describes controls and charts without drawing them.
"""
