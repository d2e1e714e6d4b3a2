"""How the kernels of this package treat floating-point numbers."""

#: Stands for infinity in the kernels, which meet only finite numbers.
HUGE = 1e290
