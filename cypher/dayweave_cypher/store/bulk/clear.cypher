// Delete some of the support points, routes and lines below $root.
MATCH (:Dayweave {key: $root})-[:HAS]->(part:SupportPoint|Route|Service)
WITH part LIMIT $size
DETACH DELETE part
RETURN count(*) AS deleted
