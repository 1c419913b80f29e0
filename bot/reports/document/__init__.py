"""The document for a doctor or an assessor, laid out on A4 pages."""
