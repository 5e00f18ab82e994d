"""The one reader of data files. It knows nothing of insurance or of the parameter schema.

A file goes one way, and no stage changes what an earlier one made:

1. `file`: its bytes, and which kind it is.
2. `text`, `workbook`: its sheets of cells.
3. `block`: the table under a header.
4. `rows`: the rows that are data, and are wanted; `stack` joins those of several files.
5. `columns`: numbers, texts, dates and periods, with all their faults in one message.
"""
