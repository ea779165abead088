"""`python -m baselcore.solvers.nonconvex` compiles the kernels, unless they are compiled already."""

from baselcore.solvers.nonconvex.compilation import load_kernels

if __name__ == "__main__":
    load_kernels()
