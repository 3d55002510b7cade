# Each train serves one part of the line and runs through to Weesp, so few riders sit through stops.
# The shuttle keeps Lelystad linked with Almere.
format: 1
trains:
  - {name: Lelystad, stock: ICNG, units: 2, stops: [Lls, Wp], cruise_kmh: 130}
  - {name: Shuttle, stock: SNG, stops: all, to: Alm, cruise_kmh: 118}
  - {name: East, stock: SNG, units: 2, stops: [Almo, Almb, Almp, Wp], from: Almo, cruise_kmh: 118}
  - {name: West, stock: SNG, units: 2, stops: all, from: Alm, cruise_kmh: 118}
rules:
  overtaking: true
