"""The experiments of Gerdes's paper, repeated on scenarios built to its description."""
