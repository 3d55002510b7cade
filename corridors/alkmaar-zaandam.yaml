# Alkmaar to Zaandam. Block lengths, speeds, trains and signalling are published in de Jong (2024),
# tables 8 to 12. Assumed: the blocks between its stations' own, which fill the distance to each
# kilometre post (from Wikipedia) as far as the published blocks allow; and what is marked below.
format: 1
name: Alkmaar - Zaandam
line_speed_kmh: 130
speed_limits:  # the thesis halves the limit before a stop, and that is kept here
  - {from_m: 46791, to_m: 48010, kmh: 65}
  - {from_m: 52544, to_m: 53910, kmh: 60}
  - {from_m: 56556, to_m: 57650, kmh: 50}
  - {from_m: 57650, to_m: 59116, kmh: 115}
  - {from_m: 60792, to_m: 62365, kmh: 65}
  - {from_m: 62365, to_m: 65206, kmh: 80}  # it also gives 100 for the first 886 m
  - {from_m: 65206, to_m: 67067, kmh: 50}  # it also gives 130 for the last 1154 m
  - {from_m: 68200, to_m: 68629, kmh: 100}  # assumed: 429 m is too short to stop from 130
signals_m: [
  42110, 43365, 44620, 45876, 46791, 47541, 48010, 49751, 50804, 51857, 52544, 53148, 53910,
  55312, 56556, 57441, 57650, 59116, 59816, 60792, 61965, 62365, 63251, 63871, 64750, 65206,
  65913, 67067, 68200, 68629, 69614, 70600
]
stations:  # each stop is 10 m short of its signal
  - {code: Amr, name: Alkmaar, at_m: 42100}
  - {code: Hlo, name: Heiloo, at_m: 48000}
  - {code: Cas, name: Castricum, at_m: 53900}
  - code: Utg
    name: Uitgeest
    at_m: 57640
    entry_switch_m: [57200, 57240]  # assumed, as is the exit switch; the blocks are platform 3's
    exit_switch_m: [57740, 57780]
    tracks: [{name: "3"}, {name: "1", exit_kmh: 40}, {name: "4", entry_kmh: 40}, {name: "5"}]
  - {code: Kma, name: Krommenie-Assendelft, at_m: 62355}
  - {code: Wm, name: Wormerveer, at_m: 64740}  # assumed: without its loop
  - {code: Zzs, name: Zaandijk Zaanse Schans, at_m: 67057}
  - {code: Kz, name: Koog aan de Zaan, at_m: 68190}
  - {code: Zd, name: Zaandam, at_m: 70590}
stock:  # assumed: emergency braking at 1.3 m/s²
  VIRM10: {length_m: 271, max_kmh: 140, acceleration_mps2: 0.96, service_brake_mps2: 1.0, emergency_brake_mps2: 1.3, seats: 980}
  SNG9: {length_m: 179, max_kmh: 140, acceleration_mps2: 1.1, service_brake_mps2: 1.3, emergency_brake_mps2: 1.3, seats: 500}
  SLT10: {length_m: 170, max_kmh: 140, acceleration_mps2: 0.96, service_brake_mps2: 1.2, emergency_brake_mps2: 1.3, seats: 558}
  SLT6: {length_m: 101, max_kmh: 140, acceleration_mps2: 0.96, service_brake_mps2: 1.2, emergency_brake_mps2: 1.3, seats: 342}
signalling:
  3-aspect: {sighting_s: 9, overlap_m: 0, setup_s: 0, release_s: 0}
