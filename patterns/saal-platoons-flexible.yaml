# As saal-platoons, with speeds and couplings free. Use it with the corridor saal-long-platforms.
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
    units: 2
    stops: choose
    cruise_kmh: 118
    tracks: &regional {Lls: side, Almo: main, Alm: side, Wp: side}
  - {name: RE2, stock: SNG, stops: choose, cruise_kmh: 118, tracks: *regional}
  - {name: RE3, stock: SNG, stops: choose, cruise_kmh: 118, tracks: *regional}
require:
  calls_per_station: 1
rules:
  max_platoon: 3
  platoons: flexible
