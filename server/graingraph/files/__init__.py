"""Sound files, paths and the analysis cache."""
