OPENQASM 3.0;
// qgen format 1
// Computes the inverse of A by the method of Zenchuk et al., arXiv:2401.16619.
// algorithm: inverse
// method: paper
// N: 4
// shape: 3 3
// q: 0.4
// opt: gates
// gates: toffoli
// measure: final
// target: braket
// register S0: 0 1
// register S1: 2 3
// register S2: 4 5
// register S3: 6 7
// register A0: 8 9
// register A1: 10 11
// register A2: 12
// register flag: 13
// register R: 14 15
// register C: 16 17
// checked: 2 3 4 5 6 7 8
// measured: 13 14 15 16 17
// reference ones: 8 12
// reference weight: 2.3094010767585034
// example: the paper's example
// row 0: 0.2 0.4 0.8
// row 1: 0.4 0.8 0.2
// row 2: 0.8 0.2 0.4
// norm 0: 0.9165151389911681
// norm 1: 0.9165151389911681
// norm 2: 0.9165151389911681
// end of header
qubit[18] q;
bit[5] c;

// block idle
z q[1];

// block load R
ry(1.5707963267948966) q[15];
ry(1.5707963267948966) q[14];

// block load S1
ry(2.214297435588181) q[3];
ry(0.9272952180016122) q[2];
cnot q[3], q[2];

// block load S2
ry(1.9390642202315367) q[5];
ry(2.1112158270654806) q[4];
cnot q[5], q[4];
ry(-0.540419500270584) q[4];

// block load S3
ry(0.9272952180016122) q[7];
ry(2.214297435588181) q[6];

// block W_SRC
x q[2];
x q[3];
ccnot q[2], q[3], q[16];
x q[3];
x q[2];
x q[4];
x q[5];
ccnot q[4], q[5], q[17];
x q[5];
x q[4];
cnot q[16], q[17];
x q[6];
x q[7];
ccnot q[6], q[7], q[16];
x q[7];
x q[6];
cnot q[16], q[17];

// block W_0
cnot q[4], q[6];
cnot q[5], q[7];
cnot q[14], q[2];
cnot q[15], q[3];
cnot q[14], q[4];
cnot q[15], q[5];
cnot q[2], q[6];
cnot q[3], q[7];
ry(-0.7853981633974483) q[2];
ry(-0.7853981633974483) q[3];
cnot q[3], q[2];
ry(3.7570723622601805) q[3];
cnot q[2], q[3];
ry(-0.9553166181245092) q[3];
ry(-0.7853981633974483) q[4];
ry(-0.7853981633974483) q[5];
cnot q[5], q[4];
ry(3.7570723622601805) q[5];
cnot q[4], q[5];
ry(-0.9553166181245092) q[5];
cnot q[4], q[2];
z q[4];
h q[4];

// block X_S
x q[2];

// block mark R = 0
x q[14];
x q[15];
ccnot q[14], q[15], q[8];
x q[15];
x q[14];

// block flag
x q[6];
x q[7];
x q[3];
x q[5];
x q[2];
x q[4];
x q[8];
ccnot q[6], q[7], q[9];
ccnot q[3], q[5], q[10];
ccnot q[2], q[4], q[11];
ccnot q[8], q[9], q[12];
ccnot q[10], q[11], q[0];
ry(1.3468801283304304) q[13];
cnot q[0], q[13];
ry(0.2239161984644662) q[13];
cnot q[12], q[13];
ry(-0.2239161984644662) q[13];
cnot q[0], q[13];
ry(-1.3468801283304304) q[13];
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
x q[0];

c[0] = measure q[13];
c[1] = measure q[14];
c[2] = measure q[15];
c[3] = measure q[16];
c[4] = measure q[17];
// end of program
