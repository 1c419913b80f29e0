"""Setting a study up in a browser, and changing it there."""
