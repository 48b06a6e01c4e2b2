"""Changes of the order of coupling. docs/method.md, "Recoupling", derives what is here."""
