"""Megawatts, demand, storage and cost, on one bus and with perfect foresight."""
