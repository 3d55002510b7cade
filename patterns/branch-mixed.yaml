# One train up the whole branch, and one as far as Market Town that may skip the two halts.
format: 1
trains:
  - {name: Moor, stock: unit, units: 2, stops: all}
  - {name: Town, stock: unit, units: 2, stops: choose, to: MAR}
require:
  calls_per_station: {all: 1, MIL: 2, BRO: 2}
rules:
  round_trips: true
  turn_s: 240
  dwell_s: 30
  max_hold_s: 420
