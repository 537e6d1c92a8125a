"""Many runs: sweeps, capacity studies and the paper's experiments."""
