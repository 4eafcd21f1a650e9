"""One reader for tables as people save them: points, sections, measured runs and pump curves.

`reader.read_table` is the way in. A `kinds.TableKind` tells it which fields to look for. It then
runs a chain of stages. Each takes the frozen output of the stage before, and changes none of it.

| Stage   | Decides                                                 | Output           |
|---------|---------------------------------------------------------|------------------|
| source  | How the bytes become cells, by sheet or by separator    | `Grid`s          |
| header  | Which grid holds the table, and whether it has a header | `TableLayout`    |
| rows    | Which rows are data, headers, units, notes or summaries | `ClassifiedRows` |
| fields  | Which field each column holds                           | `BlockFields`    |
| units   | Which unit each column is in                            | `BlockUnits`     |
| records | What the cells of each row come to                      | `TableRecord`s   |

A file may hold several tables, one below the other. The rows under one header are a block, and the
fields and units stages run once for each block.

A note under the last row can still give a column its unit, so no record can be made until all rows
have been seen. The rows wait in a temporary file meanwhile, which keeps the memory flat.

The stages share the types in `cells` and `columns`, and the parsers in `headings` and `notes`.
The words that they look for are in `vocabulary`, and the habits of particular programs are in
`dialects`. `explanation` shows a user how a table was read, or how far if it was refused.

The heuristics are our own. Each says which kind of file it is for.
"""
