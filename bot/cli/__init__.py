"""The commands. Each one only wires other packages together."""
