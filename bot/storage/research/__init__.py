"""What researchers ask of the data: counts, lists, export rows, and who may see them."""
