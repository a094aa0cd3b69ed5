// A traveller's replaced supernetworks and abandoned drafts. With $all, whatever of theirs holds support points.
MATCH (:Dayweave {key: $owner})-[:HAS]->(root:Dayweave)
WHERE root:TravellerLeftover OR $all AND root.components IS NOT NULL
RETURN root.key AS key
