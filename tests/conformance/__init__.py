"""Checks the traffic of the test run against a Bot API spec that is not ours."""
