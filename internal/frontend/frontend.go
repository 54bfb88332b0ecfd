// Package frontend is what the command, the SQL functions and Python share with package discover, and Go programs do
// not see. It reads discover's declarations of options and result columns, so that each front end gets its flags,
// parameters and rows from them.
package frontend

// Discover holds the functions that package discover has for front ends and does not export. That package sets it when
// it is initialised. Their types cannot be named here without a cycle of imports, so call them through package configured.
var Discover any
