"""What every verb works with: the desk, running jobs, and files to hand out."""
