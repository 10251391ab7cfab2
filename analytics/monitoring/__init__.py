"""What is new, why it moved, and how published figures are revised."""
