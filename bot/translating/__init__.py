"""The workbook in which a translator adds a language to a study."""
