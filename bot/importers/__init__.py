"""REDCap dictionaries and FHIR Questionnaires, turned into instrument files."""
