"""Carrying out requests: from the cache or the engine, here or on workers."""
