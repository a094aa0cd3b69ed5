// Write a household as it was, with all its agreements. Its members and their plans are there already.
MATCH (scenario:Dayweave {key: $scenario})
WITH scenario, $row AS row
CREATE (scenario)-[:HAS]->(household:Dayweave:Household)
SET household = row.properties
WITH household, row
CALL (household, row) {
  UNWIND row.activities AS shared
  CREATE (household)-[:HAS]->(activity:Dayweave:Activity:$(shared.label))
  SET activity = shared.properties
}
CALL (household, row) {
  UNWIND range(0, size(row.members) - 1) AS seq
  MATCH (member:Dayweave {key: row.members[seq]})
  CREATE (household)-[:MEMBER {seq: seq, uses: row.uses[seq]}]->(member)
}
UNWIND row.agreements AS agreed
CREATE (household)-[:HAS]->(agreement:Dayweave:Agreement)
SET agreement = agreed.properties
WITH agreement, agreed
CALL (agreement, agreed) {
  UNWIND agreed.links AS term
  MATCH (member:Dayweave {key: term.member})
  CREATE (agreement)-[link:$(term.type)]->(member)
  SET link = term.properties
}
UNWIND agreed.plans AS key
MATCH (plan:Dayweave {key: key})
CREATE (plan)-[:UNDER]->(agreement)
