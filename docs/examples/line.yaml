# The invented line of concepts.md: level, with six stations 4 km apart. 144 km/h is 40 m/s.
format: 1
name: Example line
line_speed_kmh: 144
stations:
  - {code: A, name: Aston, at_m: 0}
  - {code: B, name: Brook, at_m: 4000}
  - {code: C, name: Castle, at_m: 8000}
  - {code: D, name: Dale, at_m: 12000}
  - {code: E, name: Elm, at_m: 16000}
  - {code: F, name: Ford, at_m: 20000}
stock:
  emu:
    length_m: 100
    max_kmh: 160
    acceleration_mps2: 0.8
    service_brake_mps2: 0.8
    emergency_brake_mps2: 1.0
