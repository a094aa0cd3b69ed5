// How many delays each support point below $root holds; no row if the root is gone.
MATCH (root:Dayweave {key: $root})
WITH root, coalesce(root.late_trips, []) AS trips
WITH root, reduce(calls = 0, at IN range(0, size(trips) - 1) | calls + trips[at] * root.late_stops[at]) AS calls
RETURN coalesce(size(root.components) * size(root.zones), 0) + calls AS delays
