from tests.cli.conftest import pacebot, study

__all__ = ["pacebot", "study"]
