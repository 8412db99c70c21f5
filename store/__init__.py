"""The database's tables and every SQL query, in one file for each subject. The caller opens the transaction."""
