"""Where the engine's sound goes: a device, the silent clock, and a recording."""
