"""FHIR R4 Questionnaires, read leniently: many published ones break the specification."""
