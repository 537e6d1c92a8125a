"""The compiled builder: from a route to a ground track, and along that to a trajectory."""
