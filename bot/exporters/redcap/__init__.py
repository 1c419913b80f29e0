"""Records for REDCap, and the data dictionary that they fit."""
