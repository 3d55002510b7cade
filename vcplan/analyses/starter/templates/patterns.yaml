# The trains of one cycle, which repeats.
format: 1
trains:  # stops: all, major, choose (the planner picks the minor ones), or a list of codes
  - {name: IC, stock: emu, units: 2, stops: major}
  - {name: RE1, stock: emu, stops: choose}
  - {name: RE2, stock: emu, stops: choose}

require:
  calls_per_station: 1
  # max_transfer_pairs: 0    # pairs of stations without a direct train
  # direct_pairs: [[B, D]]
  # may_close: [B]

rules:  # these are the defaults
  dwell_s: 60
  supplement: 0.05     # on each leg's running time
  buffer_s: 30         # between trains that are not coupled
  max_occupancy: 0.9
  order: free          # or listed
  overtaking: false
  holds: major         # where a train may wait longer: major, all or none
  max_platoon: 2
