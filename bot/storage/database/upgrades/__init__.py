"""What earlier formats need besides their SQL. It uses no model of today."""
