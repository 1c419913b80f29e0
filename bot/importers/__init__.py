"""Other people's files: forms, tables of answers and lists of ids."""
