"""The version. Workers must share it, and folders of tables record it."""

__version__ = "1.3.0"
