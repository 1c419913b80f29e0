"""One zip of a study that opens without pacebot, for a sponsor, an inspector or a repository."""

FORMAT = "archive"
