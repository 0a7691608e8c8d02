"""The algorithms of Zenchuk et al. (arXiv:2401.16619): a register for each row, and a sum over permutations."""

from qgen.methods.paper.predictor import MinorsPredictor, ProductPredictor
from qgen.methods.paper.readout import DeterminantReadout, InverseReadout, ProductReadout, SolverReadout
from qgen.methods.paper.writer import PaperWriter
from qgen.methods.protocol import Method


class Paper(Method):
    title = "the method of Zenchuk et al., arXiv:2401.16619"
    register_per_row = True


class _Minors(Paper):
    remedy = "--method fermionic removes the factorial part of that, and --amplify raises the rest"


IMPLEMENTED = {
    "det": _Minors(PaperWriter(DeterminantReadout()), MinorsPredictor),
    "inverse": _Minors(PaperWriter(InverseReadout()), MinorsPredictor),
    "solve": _Minors(PaperWriter(SolverReadout()), MinorsPredictor),
    "multiply": Paper(PaperWriter(ProductReadout()), ProductPredictor),
}
