"""After a method has run: from its estimate to the table of components."""
