# As saal, but every platform is 360 m long (assumed), which holds three trains at once.
# Lelystad to Weesp, towards Amsterdam. Figures from Plasmeijer (2024), TU Delft.
# Positions are worked back from the headway locations in its tables 23 to 29.
format: 1
name: Lelystad - Weesp with long platforms
line_speed_kmh: 140
speed_limits:  # the speeds are published; where they start and end is inferred
  - {from_m: 23850, to_m: 25514, kmh: 80}
  - {from_m: 36800, to_m: 42000, kmh: 110}
stations:
  - code: Lls
    name: Lelystad Centrum
    at_m: 0
    platform_m: 360
    major: true
    exit_switch_m: [252, 312]
    tracks: [{name: main}, {name: side, exit_kmh: 80}]
  - code: Almo
    name: Almere Oostvaarders
    at_m: 18062
    platform_m: 360
    entry_switch_m: [17551, 17592]
    exit_switch_m: [18305, 18346]
    tracks: [{name: main}, {name: side, entry_kmh: 40, exit_kmh: 40}]
  - {code: Almb, name: Almere Buiten, at_m: 19900, platform_m: 360}
  - {code: Almp, name: Almere Parkwijk, at_m: 22930, platform_m: 360}
  - code: Alm
    name: Almere Centrum
    at_m: 24823
    platform_m: 360
    major: true
    entry_switch_m: [24412, 24463]
    exit_switch_m: [25041, 25101]
    tracks: [{name: main, entry_kmh: 40}, {name: side, exit_kmh: 80}]
  - {code: Almm, name: Almere Muziekwijk, at_m: 26844, platform_m: 360}
  - {code: Ampo, name: Almere Poort, at_m: 30791, platform_m: 360}
  - code: Wp
    name: Weesp
    at_m: 40527
    platform_m: 360
    major: true
    entry_switch_m: [39940, 39981]
    tracks: [{name: main}, {name: side, entry_kmh: 40}]
stock:
  SNG:
    length_m: 75.7
    max_kmh: 160
    mass_t: 142.593
    rotating_mass_factor: 1.0674
    tractive_effort_kn: 132
    power_kw: 1400  # fitted to the published acceleration points
    resistance: {a_n: 744, b_n_per_mps: 7.005, c_n_per_mps2: 5.7252}
    service_brake_mps2: 0.8
    emergency_brake_mps2: 1.0
  ICNG:
    length_m: 164
    max_kmh: 200
    mass_t: 313.385
    rotating_mass_factor: 1.0482
    tractive_effort_kn: 230  # effort and power fitted likewise; the data sheet gives 266 kN
    power_kw: 3600
    resistance: {a_n: 884, b_n_per_mps: 84.61, c_n_per_mps2: 1.6446}
    service_brake_mps2: 0.66
    emergency_brake_mps2: 1.0
