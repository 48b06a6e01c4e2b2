"""From rows to text: machine formats, tables for people, files and progress."""
