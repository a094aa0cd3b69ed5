// Write support points below $root, or the next few of them.
// Each one's `minutes` holds little-endian 16-bit delays, by component and then zone.
// Any `lateness` is packed alike, by the root's `late_lines`, then trip, then stop.
MATCH (root:Dayweave {key: $root})
SET root += $axes
WITH root
UNWIND $points AS row
CREATE (root)-[:HAS]->(point:Dayweave:SupportPoint)
SET point = row
