"""Sectors joined to a run: their volumes in its plane, the entries that its flights plan, and flow regulation."""
