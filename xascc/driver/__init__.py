"""From a job to its results: choosing the parameters, compiling, checking and writing."""
