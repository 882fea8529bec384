"""A headless OSC audio server that plays recordings without end."""

__version__ = "0.1.0"
