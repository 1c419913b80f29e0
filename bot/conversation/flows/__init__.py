"""What each tap, command and typed message does."""
