"""Questions answered from one or more results."""
