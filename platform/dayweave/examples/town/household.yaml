# Two people with one car, far from the buses: one works mornings, and the other afternoons.
id: ridge-road
home: {lat: 55.0162, lon: 3.0115}
vehicles: [car]
handovers: ["12:30", "13:00", "17:30"]
members:
  - id: baker
    reliability: 0.95
    activities:
      - {id: work, at: Foundry Works, minutes: 5h, window: ["07:00", "12:30"], delay: {mean: 5, sd: 5}}
  - id: lifeguard
    day: ["06:00", "21:00"]
    reliability: 0.95
    activities:
      - {id: work, at: Harbour Baths, minutes: 4h, window: ["13:30", "18:00"]}
tasks:
  - {id: groceries, at: {find: {shop: supermarket}}, minutes: 25, afterwards: {walk: 2}}
together:
  - {id: dinner, at: {lat: 55.0162, lon: 3.0115}, minutes: 45, starts: ["18:30", "19:00"]}
