format: 1
name: Valley line
line_speed_kmh: 140
speed_limits: [{from_m: 8000, to_m: 9000, kmh: 80}]
gradients: [{from_m: 0, to_m: 2000, permille: 5}]
stations:
  - {code: A, name: Aston, at_m: 0, platform_m: 300, lat: 52.0, lon: 5.0, population: 9000, jobs: 4000}
  - {code: B, name: Brook, at_m: 3500, dwell_s: 40, access_min: 9, lat: 52.03, lon: 5.0}
  - code: C
    name: Castle
    at_m: 7000
    major: true
    platform_m: 300
    entry_switch_m: [6480, 6520]
    exit_switch_m: [7240, 7280]
    tracks: [{name: main}, {name: loop, entry_kmh: 60, exit_kmh: 60}]
    lat: 52.06
    lon: 5.0
  - {code: D, name: Dale, at_m: 11000, lat: 52.1, lon: 5.0}
  - {code: E, name: Elm, at_m: 15000, lat: 52.135, lon: 5.0}
stock:
  emu:
    length_m: 110
    max_kmh: 160
    mass_t: 200
    rotating_mass_factor: 1.06
    tractive_effort_kn: [[0, 190], [160, 150]]
    power_kw: 2200
    resistance: {a_n: 1000, b_n_per_mps: 10, c_n_per_mps2: 6}
    service_brake_mps2: 0.8
    emergency_brake_mps2: 1.0
    max_emergency_brake_mps2: 1.1
    seats: 320
signalling:
  moving-block: {reaction_s: 2}
  3-aspect: {block_m: 1500}
