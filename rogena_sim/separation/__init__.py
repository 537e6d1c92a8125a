"""The traffic picture, and exact tests against traffic and restricted areas."""
