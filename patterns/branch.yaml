# One stopping train a cycle, which comes back.
format: 1
trains:
  - {name: Moor, stock: unit, units: 2, stops: all}
rules:
  round_trips: true
  turn_s: 240
  dwell_s: 30
  max_hold_s: 420
