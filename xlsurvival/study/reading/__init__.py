"""A study's inputs: the ledger, however long, and the analyst's choices."""
