"""The command line. A command parses, calls the library and hands rows to a writer."""
