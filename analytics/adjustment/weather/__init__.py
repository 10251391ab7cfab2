"""The departure from normal weather, learnt from temperatures and taken out like a season."""
