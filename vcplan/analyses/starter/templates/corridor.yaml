# A corridor: one direction of one line. Positions are metres in the direction of travel.
format: 1
name: NAME
line_speed_kmh: 140

# Optional. A lower limit applies from the train's head, a higher one once its tail has cleared.
speed_limits:
  - {from_m: 8000, to_m: 9000, kmh: 80}
# gradients: [{from_m: 0, to_m: 2000, permille: 5}]  # uphill is positive
# signals_m: [10, 1800, 3510, 5300, 7010]            # without them, blocks follow from braking

stations:  # at_m is where a train's head stops; the ends are major unless they say otherwise
  - {code: A, name: Aston, at_m: 0}  # with lat and lon, stations go on a map
  - {code: B, name: Brook, at_m: 3500}
  - code: C
    name: Castle
    at_m: 7000
    major: true      # every train that chooses its stops calls here
    platform_m: 300  # long enough for two trains, which may then stand here together
    entry_switch_m: [6480, 6520]
    exit_switch_m: [7240, 7280]
    tracks: [{name: main}, {name: loop, entry_kmh: 60, exit_kmh: 60}]
  - {code: D, name: Dale, at_m: 11000}
  - {code: E, name: Elm, at_m: 15000}

stock:  # per unit
  emu:
    length_m: 110
    max_kmh: 160
    mass_t: 200  # or give acceleration_mps2 instead of mass, effort, power and resistance
    tractive_effort_kn: 190
    power_kw: 2200
    resistance: {a_n: 1000, b_n_per_mps: 10, c_n_per_mps2: 6}
    service_brake_mps2: 0.8
    emergency_brake_mps2: 1.0
    seats: 320

# signalling:  # parameters by level
#   moving-block: {reaction_s: 2}
#   3-aspect: {block_m: 1500}
