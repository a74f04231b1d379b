"""Load rows, call a method, store the result. Routes, jobs and commands all call these."""
