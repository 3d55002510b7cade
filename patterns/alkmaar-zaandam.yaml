# The half-hourly series of de Jong (2024), table 11, with its stops, dwells and platforms.
# Assumed: one dwell for each train, no wait of the 7400 at Wormerveer, and no supplement.
format: 1
trains:
  - {name: "3000", stock: VIRM10, stops: [Amr, Hlo, Cas, Zd], dwell_s: 54}
  - {name: "4000", stock: SLT10, stops: all, from: Utg, tracks: {Utg: "1"}}
  - {name: "4800", stock: SNG9, stops: all, to: Utg, tracks: {Utg: "4"}}
  - {name: "800", stock: VIRM10, stops: [Amr, Cas, Zd], dwell_s: 54}
  - {name: "7400", stock: SLT10, stops: all, from: Utg, tracks: {Utg: "1"}}
  - {name: "3400", stock: SLT6, stops: all, to: Utg, tracks: {Utg: "5"}}
rules: {dwell_s: 42, supplement: 0}
