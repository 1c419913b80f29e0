"""How each card reads."""
