"""What only installing and releasing need. Wheels leave this folder out."""
