# One intercity and two regional trains per cycle, after Plasmeijer (2024), TU Delft.
# Here they also come back, so the study gives the fleet. They turn clear of the line at both ends.
format: 1
trains:
  - name: IC
    stock: ICNG
    units: 2
    stops: [Lls, Alm]
    cruise_kmh: 130
    max_hold_s: 0
    tracks: {Lls: main, Almo: main, Alm: main, Wp: main}
  - name: RE1
    stock: SNG
    units: 3
    stops: choose
    cruise_kmh: 118
    tracks: {Lls: side, Almo: main, Alm: side, Wp: side}
  - name: RE2
    stock: SNG
    units: 1
    stops: choose
    cruise_kmh: 118
    tracks: {Lls: side, Almo: main, Alm: side, Wp: side}
require:
  calls_per_station: 1
  max_transfer_pairs: 0
rules:
  round_trips: true
