"""The Norris and Longley sets of NIST's Statistical Reference Datasets, with their certified values.

Norris is a calibration of ozone monitors by J. Norris of NIST. Longley is from J. W. Longley, Journal of the American
Statistical Association 62 (1967), 819-841, and is known to defeat solvers that form the normal equations.
"""

import numpy as np
import pytest

import qgen

# Each row is y, and then the predictors.
NORRIS = """
0.1 0.2; 338.8 337.4; 118.1 118.2; 888.0 884.6; 9.2 10.1; 228.1 226.5; 668.5 666.3; 998.5 996.3; 449.1 448.6;
778.9 777.0; 559.2 558.2; 0.3 0.4; 0.1 0.6; 778.1 775.5; 668.8 666.9; 339.3 338.0; 448.9 447.5; 10.8 11.6; 557.7 556.0;
228.3 228.1; 998.0 995.8; 888.8 887.6; 119.6 120.2; 0.3 0.3; 0.6 0.3; 557.6 556.8; 339.3 339.1; 888.0 887.2;
998.5 999.0; 778.9 779.0; 10.2 11.1; 117.6 118.3; 228.9 229.2; 668.4 669.1; 449.2 448.9; 0.2 0.5
"""
LONGLEY = """
60323 83.0 234289 2356 1590 107608 1947; 61122 88.5 259426 2325 1456 108632 1948;
60171 88.2 258054 3682 1616 109773 1949; 61187 89.5 284599 3351 1650 110929 1950;
63221 96.2 328975 2099 3099 112075 1951; 63639 98.1 346999 1932 3594 113270 1952;
64989 99.0 365385 1870 3547 115094 1953; 63761 100.0 363112 3578 3350 116219 1954;
66019 101.2 397469 2904 3048 117388 1955; 67857 104.6 419180 2822 2857 118734 1956;
68169 108.4 442769 2936 2798 120445 1957; 66513 110.8 444546 4681 2637 121950 1958;
68655 112.6 482704 3813 2552 123366 1959; 69564 114.2 502601 3931 2514 125368 1960;
69331 115.7 518173 4806 2572 127852 1961; 70551 116.9 554894 4007 2827 130081 1962
"""
CERTIFIED = {
    NORRIS: "-0.262323073774029 1.00211681802045",
    LONGLEY: "-3482258.63459582 15.0618722713733 -0.0358191792925910 -2.02022980381683 -1.03322686717359 "
    "-0.0511041056535807 1829.15146461355",
}


@pytest.mark.parametrize("table", CERTIFIED, ids=["Norris", "Longley"])
def test_an_exact_run_has_the_certified_digits(table):
    data = np.array([row.split() for row in table.split(";")], dtype=float)
    certified = np.array(CERTIFIED[table].split(), dtype=float)
    answer = qgen.lstsq(np.column_stack([np.ones(len(data)), data[:, 1:]]), data[:, 0])
    last_digit = 5e-15 * np.abs(certified)  # they are rounded to 15
    assert np.all(np.abs(answer.value - certified) <= answer.error_bound + last_digit)
    assert np.all(answer.error_bound < 1e-8 * np.abs(certified))
    assert not answer.warnings
