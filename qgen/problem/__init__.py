"""From what the user said to checked options and checked, scaled inputs."""

from qgen.problem.algorithms import ALGORITHMS, LSTSQ, paper_size, rhs_shape
from qgen.problem.description import FIELDS, Description, checked_path, options_of
from qgen.problem.encoding import Encoding, Scales, or_one, row_norms, unit_rows
from qgen.problem.fits import Fit
from qgen.problem.inputs import Problem, make_problem, trial_problem
from qgen.problem.options import CHOICES, SETTLED, Options
