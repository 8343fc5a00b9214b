"""The sheets of results."""
