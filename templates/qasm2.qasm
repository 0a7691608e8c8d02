OPENQASM 2.0;
include "qelib1.inc";
$header
$declarations
$gates
$measurements
