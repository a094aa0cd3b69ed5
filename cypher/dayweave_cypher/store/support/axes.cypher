// What the support points below $root are indexed by, and how many there are; no row if there are none.
MATCH (root:Dayweave {key: $root})
WHERE root.components IS NOT NULL
RETURN root.components AS components, root.zones AS zones,
  coalesce(root.late_lines, []) AS late_lines, coalesce(root.late_trips, []) AS late_trips,
  coalesce(root.late_stops, []) AS late_stops, COUNT { (root)-[:HAS]->(:SupportPoint) } AS points
