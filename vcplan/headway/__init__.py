"""Claim and release: how closely one run can follow another."""
