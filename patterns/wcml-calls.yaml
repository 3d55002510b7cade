# The question of Duan (2018): the most calls, weighted by demand, at 14 trains an hour within 85%
# occupancy. Run: vcplan optimise wcml wcml-calls --signalling norms
# All figures are published there, except that each station is assumed to need one call an hour.
format: 1
trains:
  - &train {name: T01, stock: express, stops: choose}
  - {<<: *train, name: T02}
  - {<<: *train, name: T03}
  - {<<: *train, name: T04}
  - {<<: *train, name: T05}
  - {<<: *train, name: T06}
  - {<<: *train, name: T07}
  - {<<: *train, name: T08}
  - {<<: *train, name: T09}
  - {<<: *train, name: T10}
  - {<<: *train, name: T11}
  - {<<: *train, name: T12}
  - {<<: *train, name: T13}
  - {<<: *train, name: T14}
rules: {dwell_s: 120, supplement: 0, buffer_s: 0, max_occupancy: 0.85, holds: none}
goal:
  cycles_per_hour: 1
  call_weights: {WFJ: 6.4, MKC: 4.3, RUG: 1}  # its gravity estimate of demand from London
