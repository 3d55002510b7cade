# Skip-stop trains on their own: as saal, without the intercity.
format: 1
trains:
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
