"""A strict local Bot API, with a browser and a terminal client."""
