"""Questionnaires as data: their model, branching and scoring."""
