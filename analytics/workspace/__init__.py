"""What people do with indicators, a file for each verb. Pages and commands use only these."""
