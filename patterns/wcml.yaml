# A short cycle on the Euston - Rugby fast line. Dwell and occupancy limit are from Duan (2018);
# the three trains are assumed. For that thesis's own question, see wcml-calls.
format: 1
trains:
  - {name: A, stock: express, stops: choose}
  - {name: B, stock: express, stops: choose}
  - {name: C, stock: express, stops: choose}
rules: {dwell_s: 120, supplement: 0, buffer_s: 0, max_occupancy: 0.85, holds: none}
