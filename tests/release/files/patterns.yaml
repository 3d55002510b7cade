format: 1
trains:
  - {name: IC, stock: emu, units: 2, stops: major, cruise_kmh: 130, max_hold_s: 0, tracks: {C: main}}
  - {name: RE1, stock: emu, stops: choose, from: A, to: E, max_journey_s: 1500}
  - {name: RE2, stock: emu, stops: choose, dwell_s: 45}
require:
  calls_per_station: {all: 1, C: 2}
  direct_pairs: [[A, D]]
  max_consecutive_skips: 2
  max_transfer_pairs: 1
  may_close: [B]
  max_closed: 1
rules:
  dwell_s: 60
  supplement: 0.05
  buffer_s: 30
  max_occupancy: 0.9
  order: free
  overtaking: false
  holds: major
  max_hold_s: 240
  max_platoon: 2
  mixed_platoons: false
  waiting: timetable
  min_transfer_s: 120
weights: {in_vehicle: 1, wait: 1.5, transfer_wait: 2, transfer_min: 2.3, cycling: 2, cycling_kmh: 15, detour: 1.4}
variants:
  alternate: {RE1: [B], RE2: [D]}
