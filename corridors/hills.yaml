# An invented main line of 30 km over a ridge. Its one train is given twice: with plain brake
# rates, and with the curves of ETCS at the default national values.
format: 1
name: Over the ridge
line_speed_kmh: 160
speed_limits:
  - {from_m: 13500, to_m: 15500, kmh: 120}
gradients:
  - {from_m: 3000, to_m: 13000, permille: 12}
  - {from_m: 16000, to_m: 26000, permille: -20}
stations:
  - {code: WES, name: Westfield, at_m: 0, platform_m: 230}
  - {code: BAN, name: Bank, at_m: 8000, platform_m: 230}
  - {code: SUM, name: Summit, at_m: 15000, platform_m: 230}
  - {code: DOW, name: Downside, at_m: 24000, platform_m: 230}
  - {code: EAS, name: Eastfield, at_m: 30000, platform_m: 230}
stock:
  emu: &emu
    length_m: 105
    max_kmh: 160
    mass_t: 200
    rotating_mass_factor: 1.08
    tractive_effort_kn: 220
    power_kw: 3000
    resistance: {a_n: 1800, b_n_per_mps: 25, c_n_per_mps2: 6}
    service_brake_mps2: [[0, 0.9], [120, 0.75]]
    emergency_brake_mps2: [[0, 1.25], [120, 1.1]]
    seats: 300
  emu-etcs:
    <<: *emu
    etcs: {brake_percent: 160, position: passenger-P, rotating_mass_percent: 8}
