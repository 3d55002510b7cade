# As saal-no-intercity, but the two trains may take turns to lead.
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
rules:
  platoons: flexible
