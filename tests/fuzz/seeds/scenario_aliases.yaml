%YAML 1.1
---
- corrupt: &hit {count: 2, near: 'a b', silent: true}
- &pair {add-edge: [!!str 1, "\u00e9\x41"]}
- repeat:
    times: 3
    steps: [*pair, {corrupt: {<<: [*hit], near: ~}}]
- remove-node: |
    text
...
---
