OPENQASM 3.0;
include "stdgates.inc";
// qgen format 1
// Computes the inverse of A by the fermionic method.
// algorithm: inverse
// method: fermionic
// N: 4
// shape: 3 3
// q: 0.5773502691896257
// opt: gates
// gates: toffoli
// measure: final
// target: qasm3
// register columns: 0 1 2
// register rows: 3 4 5
// measured: 0 1 2 3 4 5
// example: the paper's example
// row 0: 0.2 0.4 0.8
// row 1: 0.4 0.8 0.2
// row 2: 0.8 0.2 0.4
// norm 0: 0.9165151389911681
// norm 1: 0.9165151389911681
// norm 2: 0.9165151389911681
// end of header
qubit[6] q;
bit[6] c;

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

// block load row 2
ry(-1.5707963267948966) q[5];
cx q[5], q[2];
ry(-0.552980357273746) q[2];
rz(-0.24497866312686414) q[1];
cx q[2], q[1];
ry(-0.8251224804400169) q[1];
z q[0];
z q[1];
ry(0.8251224804400169) q[1];
cx q[2], q[1];
rz(0.24497866312686414) q[1];
ry(0.552980357273746) q[2];
cx q[5], q[2];
ry(1.5707963267948966) q[5];

// block load row 1
ry(-1.5707963267948966) q[4];
cx q[4], q[2];
ry(-0.2993340264177713) q[2];
rz(-1.1071487177940904) q[1];
cx q[2], q[1];
ry(-0.9220122546677673) q[1];
z q[0];
z q[1];
ry(0.9220122546677673) q[1];
cx q[2], q[1];
rz(1.1071487177940904) q[1];
ry(0.2993340264177713) q[2];
cx q[4], q[2];
ry(1.5707963267948966) q[4];

// block load row 0
ry(-1.5707963267948966) q[3];
cx q[3], q[2];
ry(-0.8899315935808363) q[2];
rz(-1.1071487177940904) q[1];
cx q[2], q[1];
ry(-0.4097821638341304) q[1];
z q[0];
z q[1];
ry(0.4097821638341304) q[1];
cx q[2], q[1];
rz(1.1071487177940904) q[1];
ry(0.8899315935808363) q[2];
cx q[3], q[2];
ry(1.5707963267948966) q[3];

// block unpack
h q[1];
rz(-1.5707963267948966) q[1];
h q[1];
h q[0];
rz(-1.5707963267948966) q[0];
cx q[0], q[1];
h q[0];
rz(-1.5707963267948966) q[0];
rz(-1.5707963267948966) q[1];

c[0] = measure q[0];
c[1] = measure q[1];
c[2] = measure q[2];
c[3] = measure q[3];
c[4] = measure q[4];
c[5] = measure q[5];
// end of program
