"""The bots that pacebot is measured against. Both show the same cards as it does."""
