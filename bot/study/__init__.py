"""The study file and its calendar."""
