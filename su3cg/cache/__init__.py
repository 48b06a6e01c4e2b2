"""The disk cache. docs/cache.md describes its format."""
