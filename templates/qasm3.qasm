OPENQASM 3.0;
include "stdgates.inc";
$header
$declarations
$gates
$measurements
