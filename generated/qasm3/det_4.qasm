OPENQASM 3.0;
include "stdgates.inc";
// qgen format 1
// Computes det A by the method of Zenchuk et al., arXiv:2401.16619.
// algorithm: det
// method: paper
// N: 4
// shape: 4 4
// opt: gates
// gates: toffoli
// measure: final
// target: qasm3
// register S0: 0 1
// register S1: 2 3
// register S2: 4 5
// register S3: 6 7
// register A0: 8 9
// register A1: 10 11
// register A2: 12
// register flag: 13
// checked: 0 1 2 3 4 5 6 7
// measured: 13
// example: the paper's example
// row 0: 0.4 0.4 0.2 0.8
// row 1: 0.0+0.4j 0.0+0.2j 0.4 0.8
// row 2: 0.4 0.4 0.0+0.8j 0.0+0.2j
// row 3: 0.8 0.4 0.4 0.2
// norm 0: 1.0
// norm 1: 1.0
// norm 2: 1.0
// norm 3: 1.0
// end of header
qubit[14] q;
bit[1] c;

// block load S0
ry(1.9390642202315365) q[1];
ry(1.0303768265243127) q[0];
cx q[1], q[0];
ry(0.540419500270584) q[0];

// block load S1
rz(1.5707963267948966) q[2];
ry(4.068887871591405) q[3];
rz(1.5707963267948966) q[3];
ry(0.9272952180016122) q[2];
cx q[3], q[2];

// block load S2
rz(-1.5707963267948968) q[4];
ry(1.9390642202315367) q[5];
rz(1.5707963267948966) q[5];
ry(2.1112158270654806) q[4];
cx q[5], q[4];
ry(-0.540419500270584) q[4];

// block load S3
ry(0.9272952180016122) q[7];
ry(0.9272952180016122) q[6];

// block W_0
cx q[4], q[6];
cx q[5], q[7];
cx q[0], q[2];
cx q[1], q[3];
cx q[0], q[4];
cx q[1], q[5];
h q[0];
h q[1];
cx q[2], q[6];
cx q[3], q[7];
ry(-0.7853981633974483) q[2];
ry(-0.7853981633974483) q[3];
cx q[3], q[2];
ry(3.7570723622601805) q[3];
cx q[2], q[3];
ry(-0.9553166181245092) q[3];
ry(-0.7853981633974483) q[4];
ry(-0.7853981633974483) q[5];
cx q[5], q[4];
ry(3.7570723622601805) q[5];
cx q[4], q[5];
ry(-0.9553166181245092) q[5];
cx q[4], q[2];
z q[4];
h q[4];

// block X_S
x q[2];

// block flag
x q[0];
x q[1];
x q[6];
x q[7];
x q[3];
x q[5];
x q[2];
x q[4];
ccx q[0], q[1], q[8];
ccx q[6], q[7], q[9];
ccx q[3], q[5], q[10];
ccx q[8], q[9], q[11];
ccx q[10], q[11], q[12];
x q[0];
ccx q[2], q[4], q[0];
ry(1.0471975511965979) q[13];
cx q[0], q[13];
ry(0.5235987755982988) q[13];
cx q[12], q[13];
ry(-0.5235987755982988) q[13];
cx q[0], q[13];
ry(-1.0471975511965979) q[13];
x q[0];
x q[1];
x q[6];
x q[7];
x q[3];
x q[5];
x q[2];
x q[4];
x q[8];
x q[9];
x q[10];
x q[11];
x q[12];

c[0] = measure q[13];
// end of program
