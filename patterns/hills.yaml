# Two stopping trains a cycle, at its plain brake rates.
format: 1
trains:
  - {name: One, stock: emu, stops: all}
  - {name: Two, stock: emu, stops: all}
