"""Joins the runtime, a channel and the timers into a running bot."""
