"""One module for each file format. Each renders any Document."""
