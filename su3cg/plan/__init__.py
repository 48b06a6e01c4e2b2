"""What is asked for, what it will cost, and whether that is within the limits."""
