from qgen.compiler.choosing import plan_for as plan_for
from qgen.compiler.choosing import plans_by_cost as plans_by_cost
