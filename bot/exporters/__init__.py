"""A study's data in the formats that researchers use."""
