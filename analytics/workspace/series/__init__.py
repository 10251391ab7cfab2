"""One series: its data, its saved settings, what its policy holds, and its releases."""
