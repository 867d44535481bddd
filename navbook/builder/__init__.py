"""Executing, caching, rendering and publishing a book. No chapter imports this."""
