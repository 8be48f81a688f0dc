"""Files, arrays, tables and plots, for the other packages."""
