OPENQASM 3.0;
include "stdgates.inc";
// qgen format 1
// Computes x in A x = b by the fermionic method.
// algorithm: solve
// method: fermionic
// N: 4
// shape: 3 3
// q: 0.5547001962252291
// opt: gates
// gates: toffoli
// measure: final
// target: qasm3
// read-out: real_2 of a real set
// register columns: 0 1 2
// register b: 3
// measured: 0 1 2 3
// example: the paper's example
// row 0: 0.2 0.4 0.8
// row 1: 0.4 0.8 0.2
// row 2: 0.8 0.2 0.4
// norm 0: 1.1149887891813084
// norm 1: 0.9165151389911681
// norm 2: 1.247717916838578
// rhs row 0: 0.6 0.0 0.8
// rhs norm 0: 0.9449111825230679
// end of header
qubit[4] q;
bit[4] c;

// block pack
rz(1.5707963267948966) q[1];
rz(1.5707963267948966) q[0];
h q[0];
cx q[0], q[1];
rz(1.5707963267948966) q[0];
h q[0];
h q[1];
rz(1.5707963267948966) q[1];
h q[1];
h q[3];
rz(-1.5707963267948966) q[3];
h q[3];
h q[2];
rz(-1.5707963267948966) q[2];
cx q[2], q[3];
h q[2];

// block load row 2
rz(-1.129426045735893) q[2];
ry(-1.5707963267948966) q[2];
rz(-0.24497866312686414) q[1];
cx q[2], q[1];
ry(-0.7220220203871919) q[1];
z q[0];
z q[1];
ry(0.7220220203871919) q[1];
cx q[2], q[1];
rz(0.24497866312686414) q[1];
ry(1.5707963267948966) q[2];
rz(1.129426045735893) q[2];

// block load row 1
ry(-1.5707963267948966) q[2];
rz(-1.1071487177940904) q[1];
cx q[2], q[1];
ry(-1.3508083493994372) q[1];
z q[0];
z q[1];
ry(1.3508083493994372) q[1];
cx q[2], q[1];
rz(1.1071487177940904) q[1];
ry(1.5707963267948966) q[2];

// block load row 0
rz(-0.6709032349311657) q[2];
ry(-1.5707963267948966) q[2];
rz(-1.1071487177940904) q[1];
cx q[2], q[1];
ry(-0.41270912732854137) q[1];
z q[0];
z q[1];
ry(0.41270912732854137) q[1];
cx q[2], q[1];
rz(1.1071487177940904) q[1];
ry(1.5707963267948966) q[2];
rz(0.6709032349311657) q[2];

// block unpack
h q[2];
cx q[2], q[3];
rz(1.5707963267948966) q[2];
h q[2];
h q[3];
rz(1.5707963267948966) q[3];
h q[3];
h q[1];
rz(-1.5707963267948966) q[1];
h q[1];
h q[0];
rz(-1.5707963267948966) q[0];
cx q[0], q[1];
h q[0];
rz(-1.5707963267948966) q[0];
rz(-1.5707963267948966) q[1];

// block basis
h q[3];
h q[2];

c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
// end of program
