OPENQASM 3.0;
include "stdgates.inc";
// qgen format 1
// Computes x in A x = b by the method of Zenchuk et al., arXiv:2401.16619.
// algorithm: solve
// method: paper
// N: 4
// shape: 3 3
// q: 0.4
// opt: none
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
// register B: 13
// register R: 14 15
// register C: 16 17
// register b: 18 19
// register flag: 20
// register work: 21
// checked: 0 1 2 3 4 5 6 7 8 9 10 11 12 16 17 18 19
// measured: 20 14 15
// reference ones: 18 19
// reference weight: 0.8
// example: the paper's example
// row 0: 0.2 0.4 0.8
// row 1: 0.4 0.8 0.2
// row 2: 0.8 0.2 0.4
// norm 0: 0.9165151389911681
// norm 1: 0.9165151389911681
// norm 2: 0.9165151389911681
// rhs row 0: 0.6 0.0 0.8
// rhs norm 0: 1.0910894511799618
// end of header
qubit[22] q;
bit[3] c;

// block load S0
ry(1.5707963267948966) q[1];
ry(1.5707963267948966) q[0];

// block load S1
ry(2.214297435588181) q[3];
ry(0.9272952180016122) q[2];
cx q[3], q[2];

// block load S2
ry(1.9390642202315367) q[5];
ry(2.1112158270654806) q[4];
cx q[5], q[4];
ry(-0.540419500270584) q[4];

// block load S3
ry(0.9272952180016122) q[7];
ry(2.214297435588181) q[6];

// block load b
ry(1.8545904360032246) q[19];
ry(3.141592653589793) q[18];

// block W_SRC
cx q[14], q[16];
x q[2];
x q[3];
x q[1];
ccx q[2], q[3], q[21];
x q[2];
ccx q[0], q[1], q[2];
ccx q[21], q[2], q[14];
ccx q[0], q[1], q[2];
x q[2];
ccx q[2], q[3], q[21];
x q[1];
x q[3];
x q[2];
cx q[14], q[16];
cx q[15], q[16];
x q[2];
x q[3];
x q[0];
ccx q[2], q[3], q[21];
x q[2];
ccx q[0], q[1], q[2];
ccx q[21], q[2], q[15];
ccx q[0], q[1], q[2];
x q[2];
ccx q[2], q[3], q[21];
x q[0];
x q[3];
x q[2];
cx q[15], q[16];
cx q[14], q[15];
cx q[14], q[16];
x q[2];
x q[3];
ccx q[2], q[3], q[21];
x q[2];
ccx q[0], q[1], q[2];
ccx q[21], q[2], q[14];
ccx q[0], q[1], q[2];
x q[2];
ccx q[2], q[3], q[21];
x q[3];
x q[2];
cx q[14], q[16];
cx q[14], q[15];
cx q[14], q[17];
x q[4];
x q[5];
x q[1];
ccx q[4], q[5], q[21];
x q[4];
ccx q[0], q[1], q[4];
ccx q[21], q[4], q[14];
ccx q[0], q[1], q[4];
x q[4];
ccx q[4], q[5], q[21];
x q[1];
x q[5];
x q[4];
cx q[14], q[17];
cx q[15], q[17];
x q[4];
x q[5];
x q[0];
ccx q[4], q[5], q[21];
x q[4];
ccx q[0], q[1], q[4];
ccx q[21], q[4], q[15];
ccx q[0], q[1], q[4];
x q[4];
ccx q[4], q[5], q[21];
x q[0];
x q[5];
x q[4];
cx q[15], q[17];
cx q[14], q[15];
cx q[14], q[17];
x q[4];
x q[5];
ccx q[4], q[5], q[21];
x q[4];
ccx q[0], q[1], q[4];
ccx q[21], q[4], q[14];
ccx q[0], q[1], q[4];
x q[4];
ccx q[4], q[5], q[21];
x q[5];
x q[4];
cx q[14], q[17];
cx q[14], q[15];
cx q[14], q[16];
cx q[14], q[17];
x q[6];
x q[7];
x q[1];
ccx q[6], q[7], q[21];
x q[6];
ccx q[0], q[1], q[6];
ccx q[21], q[6], q[14];
ccx q[0], q[1], q[6];
x q[6];
ccx q[6], q[7], q[21];
x q[1];
x q[7];
x q[6];
cx q[14], q[17];
cx q[14], q[16];
cx q[15], q[16];
cx q[15], q[17];
x q[6];
x q[7];
x q[0];
ccx q[6], q[7], q[21];
x q[6];
ccx q[0], q[1], q[6];
ccx q[21], q[6], q[15];
ccx q[0], q[1], q[6];
x q[6];
ccx q[6], q[7], q[21];
x q[0];
x q[7];
x q[6];
cx q[15], q[17];
cx q[15], q[16];
cx q[14], q[15];
cx q[14], q[16];
cx q[14], q[17];
x q[6];
x q[7];
ccx q[6], q[7], q[21];
x q[6];
ccx q[0], q[1], q[6];
ccx q[21], q[6], q[14];
ccx q[0], q[1], q[6];
x q[6];
ccx q[6], q[7], q[21];
x q[7];
x q[6];
cx q[14], q[17];
cx q[14], q[16];
cx q[14], q[15];

// block W_0: V S1 A0
x q[2];
x q[3];
ccx q[2], q[3], q[8];
x q[3];
x q[2];
x q[2];
x q[3];
h q[8];
ccx q[2], q[3], q[8];
h q[8];
x q[3];
x q[2];

// block W_0: U S0 S1
cx q[2], q[0];
x q[9];
ccx q[8], q[9], q[21];
ccx q[0], q[21], q[2];
ccx q[8], q[9], q[21];
x q[9];
cx q[2], q[0];
cx q[3], q[1];
x q[9];
ccx q[8], q[9], q[21];
ccx q[1], q[21], q[3];
ccx q[8], q[9], q[21];
x q[9];
cx q[3], q[1];

// block W_0: V S2 A0
x q[4];
x q[5];
ccx q[4], q[5], q[9];
x q[5];
x q[4];
x q[4];
x q[5];
h q[9];
ccx q[4], q[5], q[9];
h q[9];
x q[5];
x q[4];

// block W_0: U S0 S2
cx q[4], q[0];
x q[8];
ccx q[8], q[9], q[21];
ccx q[0], q[21], q[4];
ccx q[8], q[9], q[21];
x q[8];
cx q[4], q[0];
cx q[5], q[1];
x q[8];
ccx q[8], q[9], q[21];
ccx q[1], q[21], q[5];
ccx q[8], q[9], q[21];
x q[8];
cx q[5], q[1];

// block W_0: V S3 A0
cx q[8], q[9];
x q[6];
x q[7];
ccx q[6], q[7], q[8];
x q[7];
x q[6];
cx q[8], q[9];
x q[6];
x q[7];
h q[8];
ccx q[6], q[7], q[8];
h q[8];
x q[7];
x q[6];

// block W_0: U S0 S3
cx q[6], q[0];
ccx q[8], q[9], q[21];
ccx q[0], q[21], q[6];
ccx q[8], q[9], q[21];
cx q[6], q[0];
cx q[7], q[1];
ccx q[8], q[9], q[21];
ccx q[1], q[21], q[7];
ccx q[8], q[9], q[21];
cx q[7], q[1];

// block W_1: V S2 A1
x q[5];
ccx q[4], q[5], q[10];
x q[5];
x q[5];
h q[10];
ccx q[4], q[5], q[10];
h q[10];
x q[5];

// block W_1: U S1 S2
cx q[4], q[2];
x q[11];
ccx q[10], q[11], q[21];
ccx q[2], q[21], q[4];
ccx q[10], q[11], q[21];
x q[11];
cx q[4], q[2];
cx q[5], q[3];
x q[11];
ccx q[10], q[11], q[21];
ccx q[3], q[21], q[5];
ccx q[10], q[11], q[21];
x q[11];
cx q[5], q[3];

// block W_1: V S3 A1
x q[7];
ccx q[6], q[7], q[11];
x q[7];
x q[7];
h q[11];
ccx q[6], q[7], q[11];
h q[11];
x q[7];

// block W_1: U S1 S3
cx q[6], q[2];
x q[10];
ccx q[10], q[11], q[21];
ccx q[2], q[21], q[6];
ccx q[10], q[11], q[21];
x q[10];
cx q[6], q[2];
cx q[7], q[3];
x q[10];
ccx q[10], q[11], q[21];
ccx q[3], q[21], q[7];
ccx q[10], q[11], q[21];
x q[10];
cx q[7], q[3];

// block W_2: V S3 A2
x q[6];
ccx q[6], q[7], q[12];
x q[6];
x q[6];
h q[12];
ccx q[6], q[7], q[12];
h q[12];
x q[6];

// block W_2: U S2 S3
cx q[6], q[4];
ccx q[12], q[4], q[6];
cx q[6], q[4];
cx q[7], q[5];
ccx q[12], q[5], q[7];
cx q[7], q[5];

// block H_A
h q[8];
h q[9];
h q[10];
h q[11];
h q[12];

// block X_S
x q[2];
x q[5];
x q[6];
x q[7];

// block product
cx q[16], q[18];
cx q[17], q[19];
h q[16];
h q[17];

// block flag
x q[0];
x q[1];
x q[2];
x q[3];
x q[4];
x q[5];
x q[6];
x q[7];
x q[8];
x q[9];
x q[10];
x q[11];
x q[12];
ccx q[0], q[1], q[21];
x q[1];
ccx q[2], q[3], q[1];
x q[3];
ccx q[4], q[5], q[3];
x q[5];
ccx q[6], q[7], q[5];
x q[7];
ccx q[8], q[9], q[7];
x q[9];
ccx q[10], q[11], q[9];
x q[8];
ccx q[12], q[9], q[8];
x q[6];
ccx q[7], q[8], q[6];
x q[4];
ccx q[5], q[6], q[4];
x q[2];
ccx q[3], q[4], q[2];
x q[0];
ccx q[1], q[2], q[0];
ccx q[21], q[0], q[13];
ccx q[1], q[2], q[0];
x q[0];
ccx q[3], q[4], q[2];
x q[2];
ccx q[5], q[6], q[4];
x q[4];
ccx q[7], q[8], q[6];
x q[6];
ccx q[12], q[9], q[8];
x q[8];
ccx q[10], q[11], q[9];
x q[9];
ccx q[8], q[9], q[7];
x q[7];
ccx q[6], q[7], q[5];
x q[5];
ccx q[4], q[5], q[3];
x q[3];
ccx q[2], q[3], q[1];
x q[1];
ccx q[0], q[1], q[21];
x q[12];
x q[11];
x q[10];
x q[9];
x q[8];
x q[7];
x q[6];
x q[5];
x q[4];
x q[3];
x q[2];
x q[1];
x q[0];
x q[13];
x q[16];
x q[17];
x q[18];
x q[19];
x q[13];
ccx q[16], q[17], q[21];
x q[17];
ccx q[18], q[19], q[17];
x q[16];
ccx q[13], q[17], q[16];
ccx q[21], q[16], q[20];
ccx q[13], q[17], q[16];
x q[16];
ccx q[18], q[19], q[17];
x q[17];
ccx q[16], q[17], q[21];
x q[13];
x q[19];
x q[18];
x q[17];
x q[16];

c[0] = measure q[20];
c[1] = measure q[14];
c[2] = measure q[15];
// end of program
