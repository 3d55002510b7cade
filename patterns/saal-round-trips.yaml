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
  may_close: [Almb, Almp]
rules:
  round_trips: true
variants:  # the six of the thesis, by the minor stations called at
  base: {RE1: all, RE2: all}
  thesis-1: {RE1: [Almb, Ampo], RE2: all}
  thesis-2: {RE1: [Almb, Almm, Ampo], RE2: [Almo, Almb, Almp, Ampo]}
  thesis-3: {RE1: [Almb, Almp, Almm], RE2: [Almo, Almb, Almp, Ampo]}
  thesis-4: {RE1: [Almb, Almp, Ampo], RE2: [Almo, Almb, Almm]}
  thesis-5: {RE1: [Almb, Ampo], RE2: [Almo, Almm]}
