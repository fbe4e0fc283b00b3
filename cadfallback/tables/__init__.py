"""Reading the tables that people bring: files, columns and dates."""
