"""Everything that faces a person: the pages, the HTTP routes and the command line."""
