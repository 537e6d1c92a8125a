"""Tables from a licensed BADA release, and the readers of its files."""
