# An invented single-track branch of 36 km, from a junction station up to a moor.
format: 1
name: Moor branch
line_speed_kmh: 100
speed_limits:
  - {from_m: 30500, to_m: 32500, kmh: 70}
gradients:
  - {from_m: 21000, to_m: 36000, permille: 12}
sections:  # double track ends at Mill Lane
  - {from: MIL, to: HEA, tracks: 1}
stations:
  - code: JUN
    name: Junction
    at_m: 0
    platform_m: 140
    terminus: true
    exit_switch_m: [90, 160]
    tracks: [{name: "1"}, {name: "2", exit_kmh: 40}]
  - {code: MIL, name: Mill Lane, at_m: 3800, platform_m: 140, exit_switch_m: [3900, 3950]}
  - {code: ASH, name: Ashford Bridge, at_m: 7600, platform_m: 140}
  - code: BRO
    name: Brookside
    at_m: 11900
    platform_m: 140
    entry_switch_m: [11620, 11660]
    exit_switch_m: [12000, 12040]
    tracks: [{name: main}, {name: loop, entry_kmh: 60, exit_kmh: 60}]
  - {code: OAK, name: Oakley, at_m: 16200, platform_m: 140}
  - code: MAR
    name: Market Town
    at_m: 21300
    platform_m: 140
    major: true
    entry_switch_m: [21020, 21060]
    exit_switch_m: [21400, 21440]
    tracks: [{name: main}, {name: loop, entry_kmh: 60, exit_kmh: 60}]
  - {code: FOR, name: Ford, at_m: 26000, platform_m: 140}
  - code: QUA
    name: Quarry Loop
    at_m: 30000
    passengers: false
    entry_switch_m: [29720, 29760]
    exit_switch_m: [30240, 30280]
    tracks: [{name: main}, {name: loop, entry_kmh: 40, exit_kmh: 40}]
  - {code: HIG, name: Highfield, at_m: 33400, platform_m: 140}
  - {code: HEA, name: Moor Head, at_m: 36500, platform_m: 140, terminus: true}
stock:
  unit:
    length_m: 56
    max_kmh: 120
    mass_t: 95
    rotating_mass_factor: 1.08
    tractive_effort_kn: 110
    power_kw: 900
    resistance: {a_n: 900, b_n_per_mps: 12, c_n_per_mps2: 4}
    service_brake_mps2: 0.8
    emergency_brake_mps2: 1.1
    seats: 150
