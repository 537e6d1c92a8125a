"""Tables of any format, from their bytes to their cells."""
