OPENQASM 3.0;
$header
$declarations
$gates
$measurements
