"""One module a table. Each has a `run` that measures, and adds to the report."""
