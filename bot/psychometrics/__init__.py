"""The tables of a validation paper: items, scores, correlations and test-retest agreement."""

FORMAT = "psychometrics"  # Its name as a download, and in the audit log.
