"""Compiled code for the audio thread, and the Python that feeds it. It knows no kind of voice.

Code on the audio thread allocates nothing, takes no lock, raises nothing and reads only resident memory.
"""
