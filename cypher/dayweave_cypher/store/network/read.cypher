// The places, routes and lines below $root that are numbered from $first up to $stop, in the order of the file.
MATCH (root:Dayweave {key: $root})
CALL (root) {
  MATCH (root)-[:HAS]->(part:!State&!SupportPoint)
  WHERE $first <= part.seq < $stop
  WITH part ORDER BY part.seq
  RETURN collect(part) AS parts
}
RETURN root.network AS header,
       [part IN parts WHERE $place_label IN labels(part) | properties(part)] AS places,
       [part IN parts WHERE part:Route | properties(part)] AS routes,
       [part IN parts WHERE $line_label IN labels(part) | properties(part)] AS lines
