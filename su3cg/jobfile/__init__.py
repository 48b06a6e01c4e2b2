"""From a file or a list to jobs: the labels of many products or symbols."""
