"""Demand: from tables to megawatts in each of a data set's time steps."""
