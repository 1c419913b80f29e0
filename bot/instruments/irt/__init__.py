"""Item response theory: calibrated items, their score, and the choice of the next."""
