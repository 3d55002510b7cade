"""Replays a timetable in time steps against every separation rule.

It repeats the rules on purpose: it shares the trains' motion with the planner, and no other code.
"""
