# Five episodes on torus:32x32 with four processes.
steps:
  - corrupt: {count: 1}
  - wait: legal

  - corrupt: {count: 100}
  - wait: legal

  # The graph changes, and then changes again in the middle of the recovery.
  - add-edge: [0, 500]
  - add-node: {id: newcomer, neighbors: [10, 11, 700]}
  - wait: 2
  - remove-node: 11
  - rewire: {count: 5}
  - wait: legal

  # A real kill -9 takes a quarter of the network away, and a new process brings it back.
  - kill: {process: 2}
  - wait: legal
  - restart: {process: 2}
