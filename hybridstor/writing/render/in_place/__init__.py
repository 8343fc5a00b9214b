"""Fills a user's .xlsx template by changing its XML, since a library would lose its shapes and charts."""
