"""Reading the files that people save or type, and writing spreadsheets and small files safely."""
