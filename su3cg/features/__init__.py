"""What su3cg offers, in a folder for each subject and a module for each command."""
