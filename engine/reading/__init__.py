"""The bytes of a file and a `TableSpec` come in. A checked `Table` goes out, or an error that names the cell.

`tables.read_table` is the way in: `formats` makes a grid, `layout` finds its headings and rows, `headings` and
`contents` give columns their roles, and `dates`, `numbers` and `statuses` type the cells.
"""
