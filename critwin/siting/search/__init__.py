"""The method that searches, by swapping sites."""
