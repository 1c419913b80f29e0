"""Health questionnaires in Telegram, paced for people with little energy."""
