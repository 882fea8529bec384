"""The daemon's state and its addresses. It runs on one event loop, and knows no transport."""
