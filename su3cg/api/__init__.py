"""The functions behind the commands. Import them from `su3cg`."""
