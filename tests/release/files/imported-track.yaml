# Imported from stations.csv.
format: 1
name: stations
line_speed_kmh: 120  # assumed: for where the tables give no speed
stations:
  - {code: A, at_m: 0}
  - {code: B, at_m: 4000}
  - {code: C, at_m: 9000}
stock:
  train:
    length_m: 200  # assumed
    max_kmh: 120  # assumed
    acceleration_mps2: 0.8  # assumed
    service_brake_mps2: 0.8  # assumed
    emergency_brake_mps2: 1  # assumed
