"""The addresses: one module for each noun, with a table of its commands."""
