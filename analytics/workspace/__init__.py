"""The catalogue, the store, the cache and the jobs behind the dashboard and the commands."""
