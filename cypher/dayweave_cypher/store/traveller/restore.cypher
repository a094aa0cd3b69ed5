// Write the next of a traveller's nodes, of which they are the very first, and give their element ids.
// $links are [tail, head, type, properties], and count through these nodes and then the $earlier ones.
MATCH (scenario:Dayweave {key: $scenario})
CALL (scenario) {
  UNWIND $nodes AS row
  CREATE (node:Dayweave:$(row[0]))
  SET node = row[1]
  FOREACH (_ IN CASE WHEN 'Traveller' IN row[0] THEN [1] ELSE [] END | CREATE (scenario)-[:HAS]->(node))
  RETURN collect(node) AS new
}
CALL () {
  UNWIND $earlier AS element
  MATCH (node:Dayweave) WHERE elementId(node) = element
  RETURN collect(node) AS earlier
}
WITH new, new + earlier AS nodes
CALL (nodes) {
  UNWIND $links AS row
  WITH row, nodes[row[0]] AS tail, nodes[row[1]] AS head
  CREATE (tail)-[link:$(row[2])]->(head)
  SET link = row[3]
}
RETURN [node IN new | elementId(node)] AS elements
