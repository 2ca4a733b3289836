"""The data, the runner and the pictures of the guides under docs/guides."""
