# As saal-flexible, but the intercity may couple with the regional trains too.
format: 1
trains:
  - name: IC
    stock: ICNG
    units: 2
    stops: [Lls, Alm]
    cruise_kmh: 130
    min_cruise_kmh: 105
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
  platoons: flexible
  mixed_platoons: true
