"""A FHIR R4 Bundle of Questionnaires, responses and scores."""
