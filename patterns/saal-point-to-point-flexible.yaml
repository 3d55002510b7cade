# As saal-point-to-point, but a train may leave one partner and join another.
format: 1
trains:
  - {name: Lelystad, stock: ICNG, units: 2, stops: [Lls, Wp], cruise_kmh: 130, min_cruise_kmh: 105}
  - {name: Shuttle, stock: SNG, stops: all, to: Alm, cruise_kmh: 118}
  - {name: East, stock: SNG, units: 2, stops: [Almo, Almb, Almp, Wp], from: Almo, cruise_kmh: 118}
  - {name: West, stock: SNG, units: 2, stops: all, from: Alm, cruise_kmh: 118}
rules:
  overtaking: true
  platoons: flexible
