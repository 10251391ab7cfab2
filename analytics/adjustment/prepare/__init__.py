"""Before a method runs: check the inputs, and put the series on a regular clock."""
