# People who share a car and some errands. As it stands, it fits the file that `dayweave new network` writes:
#   dayweave solve network.yaml household.yaml
id: our-house
home: home                      # in a real city: {lat: 51.58, lon: -3.0}, or the name of a place or stop
vehicles: [car]                 # those that are shared
handovers: ["12:30", "13:30"]   # when a shared vehicle may change hands, once and at home; by default never

members:                        # each is a traveller without `home`; see `dayweave new traveller`
  - id: ana
    reliability: 0.95           # the share of days on which nothing may be late
    activities:
      - {id: work, at: office, minutes: 4h, window: ["07:30", "12:30"], start_by: "08:00"}
  - id: ben
    day: ["06:00", "22:00"]     # leave no earlier, be back no later
    reliability: 0.95
    # vehicles: [bike]          # their own
    # uses: []                  # the shared vehicles that they may keep; by default all
    activities:
      - {id: work, at: office, minutes: 4h, window: ["13:30", "19:00"], start_by: "14:30"}

tasks:                          # activities that one member does
  - id: groceries
    at: [market]                # several places are a choice
    minutes: 20
    window: ["08:00", "19:00"]
    # by: [ana]                 # who could do it; by default all
    # skip: 3.0                 # lets nobody do it, at this disutility

together:                       # activities that members do at one place and time
  - id: dinner
    at: [home]
    minutes: 45
    starts: ["18:30", "19:00"]  # the times at which it may begin
    # with: [ana, ben]          # who takes part; by default all
