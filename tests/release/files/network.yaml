# A made-up metro: two lines share a trunk into the city, and part at a flat junction.
format: 1
name: Fork (an invented example)
step_s: 30
headway_s: 60
sections:
  - {name: trunk-out, running_s: 240, blocks: 8, stretch: trunk}
  - {name: market-out, running_s: 15, dwell_s: 30, stretch: trunk}
  - {name: to-hill, running_s: 20}
  - {name: to-harbour, running_s: 20}
  - {name: hill-out, running_s: 300, blocks: 6}
  - {name: harbour-single, running_s: 100}  # one track for both directions
  - {name: harbour-out, running_s: 200, blocks: 4}
  - {name: harbour-in, running_s: 200, blocks: 4}
  - {name: hill-in, running_s: 300, blocks: 6}
  - {name: from-hill, running_s: 20}
  - {name: from-harbour, running_s: 20}
  - {name: market-in, running_s: 15, dwell_s: 30, stretch: trunk}
  - {name: trunk-in, running_s: 240, blocks: 8, stretch: trunk}
crossings:
  - {name: Market junction, sections: [to-harbour, from-hill]}
termini:
  - {name: City, tracks: 2, turning_s: 120}
  - {name: Hill, tracks: 2}
  - {name: Harbour, tracks: 1}
lines:
  - name: Red
    direction: out
    routes: [{from: City, to: Hill, sections: [trunk-out, market-out, to-hill, hill-out]}]
  - name: Red
    direction: in
    routes: [{from: Hill, to: City, sections: [hill-in, from-hill, market-in, trunk-in]}]
  - name: Blue
    direction: out
    routes:
      - from: City
        to: Harbour
        sections: [trunk-out, market-out, to-harbour, harbour-out, harbour-single]
  - name: Blue
    direction: in
    routes:
      - from: Harbour
        to: City
        sections: [harbour-single, harbour-in, from-harbour, market-in, trunk-in]
