"""Files as bytes and text: archives, encodings, and writes that happen whole or not at all."""
