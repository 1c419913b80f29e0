"""An invented cohort, for the demo, tests and benchmarks. No real person is behind any of it."""
