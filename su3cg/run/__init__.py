"""The one road from a job to its result: settings, limits, progress, the cache and workers."""
