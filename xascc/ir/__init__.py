"""The rotation IR: operations, programs, their verifier, counts and text form."""
