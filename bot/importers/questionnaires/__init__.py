"""Questionnaires from REDCap and FHIR, converted to instrument files."""
