"""The numba kernels. They are serial, release the GIL, and allocate nothing."""
