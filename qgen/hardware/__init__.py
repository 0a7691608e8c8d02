"""From a problem to its answer on a back end: choosing a method, submitting, keeping counts and refining."""
