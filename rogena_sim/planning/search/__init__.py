"""The compiled searches, and the cost that they share."""
