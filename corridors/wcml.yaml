# London Euston to Rugby, down fast line. Figures from Duan (2018), University of Birmingham.
# All are published there unless marked as assumed.
format: 1
name: London Euston - Rugby
line_speed_kmh: 201.6  # 56 m/s
stations:
  - {code: EUS, name: London Euston, at_m: 0, dwell_s: 0}  # assumed: its platforms are no limit
  - {code: WFJ, name: Watford Junction, at_m: 28050}
  - {code: MKC, name: Milton Keynes Central, at_m: 80161}
  - {code: RUG, name: Rugby, at_m: 132770, major: false}
stock:
  express:
    length_m: 400
    max_kmh: 201.6
    acceleration_mps2: 0.7
    service_brake_mps2: 0.5
    emergency_brake_mps2: 0.7
    max_emergency_brake_mps2: 1.0
signalling:
  norms: {headway_s: 180, stop_penalty_s: 60}
  2-aspect: {block_m: 3976, setup_s: 0, release_s: 0}
  3-aspect: {block_m: 3136, setup_s: 0, release_s: 0}
  4-aspect: {block_m: 1568, setup_s: 0, release_s: 0}
  moving-block: &radio  # 10 s of latency and a 200 m margin, nothing else
    {reaction_s: 10, fixed_margin_m: 200, position_error_m: 0, release_s: 0, setup_s: 0,
     brake_build_up_s: 0, communication_s: 0, control_s: 0}
  ohdmb: *radio  # assumed: the thesis gives this level no latency, which flatters it
  etcs-l2: {<<: *radio, block_m: 1568}  # assumed: the 4-aspect blocks, with the radio's margins
  hybrid-l3: {<<: *radio, block_m: 1568}  # assumed likewise
  virtual-coupling:  # assumed likewise
    {reaction_s: 10, fixed_margin_m: 200, position_error_m: 0, release_s: 0,
     communication_s: 0, control_s: 0}
