"""`make bench`. Each part is a module whose `run(options)` gives rows of a table. See docs/operation/speed.md."""
