"""Sweeps and capacity studies as users call them: each runs its study, and presents what that found."""
