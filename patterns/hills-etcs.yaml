# Two stopping trains a cycle, under the braking curves of ETCS.
format: 1
trains:
  - {name: One, stock: emu-etcs, stops: all}
  - {name: Two, stock: emu-etcs, stops: all}
