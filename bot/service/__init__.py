"""Joins the engine, the database and Telegram into a running bot."""
