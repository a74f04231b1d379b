"""FMEA sheets as teams keep them.

`vocabulary` knows what headers say, `header` finds them, `workbook` picks the sheet, `layout` gives
each field its columns, and `rows` reads what is under them. `reading` runs these in turn.
"""
