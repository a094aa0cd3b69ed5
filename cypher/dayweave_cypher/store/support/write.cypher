// Write support points below $root, or the next few of them.
// Each one's `minutes` holds little-endian 16-bit delays, by component and then zone.
MATCH (root:Dayweave {key: $root})
SET root += $axes
WITH root
UNWIND $points AS row
CREATE (root)-[:HAS]->(point:Dayweave:SupportPoint)
SET point = row
