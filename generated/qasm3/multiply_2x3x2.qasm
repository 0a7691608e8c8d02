OPENQASM 3.0;
include "stdgates.inc";
// qgen format 1
// Computes the product A B by the method of Zenchuk et al., arXiv:2401.16619.
// algorithm: multiply
// method: paper
// N: 2
// shape: 2 3 2
// opt: gates
// gates: toffoli
// measure: final
// target: qasm3
// register R1: 0
// register C1: 1 2
// register R2: 3 4
// register C2: 5
// register flag: 6
// register work: 7
// checked: 1 2 3 4
// measured: 6 0 5
// row 0: 1.0 2.0 3.0
// row 1: 4.0 5.0 6.0
// norm 0: 9.539392014169456
// norm 1: 9.539392014169456
// rhs row 0: 7.0 8.0
// rhs row 1: 9.0 10.0
// rhs row 2: -1.0 2.0
// rhs norm 0: 17.291616465790582
// rhs norm 1: 17.291616465790582
// end of header
qubit[8] q;
bit[3] c;

// block load C1 R1
ry(2.335478504657567) q[0];
ry(1.7481625702809234) q[2];
cx q[0], q[2];
ry(0.11238545795002053) q[2];
ry(1.67634299340627) q[1];
cx q[2], q[1];
ry(0.10554666661137313) q[1];
cx q[0], q[1];
ry(1.0016020511827173) q[1];
cx q[2], q[1];
ry(-0.5691942756121793) q[1];

// block load C2 R2
ry(0.25935659913666187) q[4];
ry(2.472897497647428) q[3];
cx q[4], q[3];
ry(-0.6686951559423655) q[3];
ry(0.9795575224836812) q[5];
cx q[3], q[5];
ry(-0.5912388043112152) q[5];
cx q[4], q[5];
ry(0.6052239064760974) q[5];
cx q[3], q[5];
ry(0.7103900296979808) q[5];

// block product
cx q[1], q[3];
cx q[2], q[4];
h q[1];
h q[2];

// block flag
x q[1];
x q[2];
x q[3];
x q[4];
ccx q[1], q[2], q[7];
x q[1];
ccx q[3], q[4], q[1];
ccx q[7], q[1], q[6];
x q[1];
x q[2];
x q[3];
x q[4];
x q[7];

c[0] = measure q[6];
c[1] = measure q[0];
c[2] = measure q[5];
// end of program
