"""From sources to one data set: joined, on an even time axis, screened and bridged."""
