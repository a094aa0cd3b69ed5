// The support points below $root that are numbered from $first up to $stop, as columns.
MATCH (:Dayweave {key: $root})-[:HAS]->(point:SupportPoint)
WHERE $first <= point.seq < $stop
WITH point ORDER BY point.seq
RETURN collect(point.probability) AS probabilities, collect(point.minutes) AS minutes,
  collect(point.lateness) AS lateness
