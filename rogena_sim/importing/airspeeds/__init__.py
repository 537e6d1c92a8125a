"""Recorded ground speeds turned into airspeeds, in a wind that is given or that is fitted to the tracks."""
