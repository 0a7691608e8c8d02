"""The algorithms of Zenchuk et al. (arXiv:2401.16619): a register for each row, and a sum over permutations."""

from qgen.methods.paper.method import Determinant, Inverse, Solver
from qgen.methods.paper.product import Product

IMPLEMENTED = {"det": Determinant(), "inverse": Inverse(), "solve": Solver(), "multiply": Product()}
