"""The adjusted change of a month or quarter that is not yet published, from faster series."""
