# What a map and a timetable do not say. These are the defaults, and they are assumptions: keep what you change.
#   dayweave scenario create NAME --city CITY --settings settings.yaml
speeds: {walk: 4.8, bike: 15, car_share: 0.8}   # km/h, and the share of the limit that a car keeps up

# Prices are in the feed's currency. Those left out are these, for euros, pounds or dollars, times `price_level`.
# currency: EUR                 # where the feed names none
# price_level: 1                # units of it that buy what a euro does; by default from the currency
# fare: 2.0                     # a boarding, where the feed gives none
# fares: {train: 3.5}           # by mode, in place of the feed's
# tickets: {city: {transfer: 60, cap: 5}}   # on every line: minutes of free transfers, and the most a day costs
# car_cost_per_km: 0.2
# taxi: {base: 3.5, per_km: 1.6, wait: 7}
# parking: {car_park_per_hour: 1.5, kerb_per_hour: 2.0, park_and_ride_per_hour: 0.25}

# delays:                       # by mode, for each undisturbed minute; `dayweave fit` learns them from records
#   car:
#     mean: {"06:00": 0.08, "07:00": 0.3, "09:00": 0.08, "17:00": 0.3, "19:00": 0.08}
#     sd: {"06:00": 0.08, "07:00": 0.18, "09:00": 0.08, "17:00": 0.18, "19:00": 0.08}

uncertainty:
  spatial: 0.5                  # the correlation of two routes at one time
  temporal: 0.2                 # and of two routes many hours apart
  points: 50
  seed: 0

# opening_hours: {shop=bakery: ["07:00", "13:00"]}     # for places whose hours are not mapped
# region: DE-BY                 # whose public holidays hold; by default that of the map
# holiday: true                 # treat the date as one
