"""The bots that pacebot is measured against. Each shows the same cards as it does."""
