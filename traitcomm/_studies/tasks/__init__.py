"""Many numbered tasks, run on threads or a dask cluster, and kept so that a stop loses none."""
