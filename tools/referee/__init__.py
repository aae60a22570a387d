"""Exact laws, and the judge of a run, for the tests and the studies. Not part of the installed package."""
