"""The method that proves: a bound, branch and bound, and HiGHS."""
