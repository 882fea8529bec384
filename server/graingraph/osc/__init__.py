"""OSC 1.0 over UDP: from bytes to messages and back."""

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 57140
