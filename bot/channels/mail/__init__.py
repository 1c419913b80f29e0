"""E-mail, by which the web channel says that something waits."""
