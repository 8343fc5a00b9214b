"""Where the energy comes from."""
